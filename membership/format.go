package membership

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.etcd.io/etcd/api/v3/mvccpb"
	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// format is the version of every value below. Fields may be added without
// changing it; readers ignore those that they do not know.
const format = 1

// The keys under /freshline/<cluster>/state/. A name is the whole rest of its
// key, so it may hold any text.
const (
	clusterKey    = "cluster"
	membersDir    = "members/"    // <name>: a Member, on the node's lease
	claimsDir     = "claims/"     // <partition>: a Claim, on the owner's lease
	partitionsDir = "partitions/" // <partition>: a Record
	cachesDir     = "caches/"     // <name>: a storedCache
)

type storedCache struct {
	Definition json.RawMessage `json:"definition"`
	// Generation is absent when it is the revision of this very value.
	Generation int64 `json:"generation,omitempty"`
}

type envelope[T any] struct {
	Format int `json:"format"`
	Data   T   `json:"data"`
}

func encode[T any](data T) string {
	b, err := json.Marshal(envelope[T]{Format: format, Data: data})
	if err != nil {
		panic(err) // the types above always encode
	}
	return string(b)
}

func decode[T any](kv *mvccpb.KeyValue) (T, error) {
	var e envelope[T]
	err := json.Unmarshal(kv.Value, &e)
	switch {
	case e.Format > format:
		err = fmt.Errorf("it has format %d and this release reads format %d; upgrade this node", e.Format, format)
	case err == nil && e.Format != format:
		err = fmt.Errorf("it has no format version")
	}
	if err != nil {
		var none T
		return none, fmt.Errorf("cannot read etcd key %q: %w", kv.Key, err)
	}
	return e.Data, nil
}

func encodeCache(def *pb.CacheDefinition, generation int64) (string, error) {
	b, err := protojson.MarshalOptions{UseProtoNames: true}.Marshal(def)
	if err != nil {
		return "", err
	}
	return encode(storedCache{Definition: b, Generation: generation}), nil
}

func decodeCache(kv *mvccpb.KeyValue) (Cache, error) {
	stored, err := decode[storedCache](kv)
	if err != nil {
		return Cache{}, err
	}
	c := Cache{Definition: &pb.CacheDefinition{}, Generation: stored.Generation}
	if c.Generation == 0 {
		c.Generation = kv.ModRevision
	}
	if err := (protojson.UnmarshalOptions{DiscardUnknown: true}).Unmarshal(stored.Definition, c.Definition); err != nil {
		return Cache{}, fmt.Errorf("cannot read etcd key %q: %w", kv.Key, err)
	}
	return c, nil
}

func newView(cluster Cluster) *View {
	return &View{
		Cluster: cluster, Caches: map[string]Cache{},
		Claims: make([]Claim, cluster.Partitions), Records: make([]Record, cluster.Partitions),
	}
}

func (v *View) clone() *View {
	next := *v
	next.Members, next.Caches = slices.Clone(v.Members), maps.Clone(v.Caches)
	next.Claims, next.Records = slices.Clone(v.Claims), slices.Clone(v.Records)
	return &next
}

// apply folds one key into a view that is being built. A value that cannot be
// read leaves the view as cautious as possible.
func (v *View) apply(key string, kv *mvccpb.KeyValue, deleted bool) error {
	dir, name, _ := strings.Cut(key, "/")
	switch dir + "/" {
	case membersDir:
		return v.applyMember(name, kv, deleted)
	case cachesDir:
		v.CachesRevision = max(v.CachesRevision, kv.ModRevision)
		delete(v.Caches, name)
		if deleted {
			return nil
		}
		c, err := decodeCache(kv)
		if err == nil {
			v.Caches[name] = c
		}
		return err
	case claimsDir, partitionsDir:
		p, err := strconv.Atoi(name)
		if err != nil || p < 0 || p >= len(v.Claims) {
			return fmt.Errorf("etcd key %q names no partition", kv.Key)
		}
		return v.applyPartition(dir+"/", p, kv, deleted)
	}
	return nil
}

func (v *View) applyPartition(dir string, p int, kv *mvccpb.KeyValue, deleted bool) (err error) {
	switch {
	case dir == claimsDir && deleted:
		v.Claims[p] = Claim{}
	case dir == claimsDir:
		v.Claims[p], err = decode[Claim](kv)
		v.Claims[p].Node, v.Claims[p].Epoch = uint64(kv.Lease), kv.ModRevision
	case deleted:
		v.Records[p] = Record{}
	default:
		v.Records[p], err = decode[Record](kv)
		v.Records[p].revision = kv.ModRevision
	}
	return err
}

func (v *View) applyMember(name string, kv *mvccpb.KeyValue, deleted bool) error {
	i, found := v.search(name)
	if found {
		v.Members = slices.Delete(v.Members, i, i+1)
	}
	if deleted {
		return nil
	}
	m, err := decode[Member](kv)
	if err != nil {
		return err
	}
	m.ID, m.Name, m.revision = uint64(kv.Lease), name, kv.ModRevision
	v.Members = slices.Insert(v.Members, i, m)
	return nil
}
