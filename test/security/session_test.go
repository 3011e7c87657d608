package security_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cell"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

// session is that of a holder which acknowledges nothing, with a node that is alone.
type session struct {
	pb.SessionService_ConnectClient
	ring  *pb.Ring
	heard []*pb.Invalidation
}

func connect(t *testing.T, conn *grpc.ClientConn) *session {
	client := pb.NewSessionServiceClient(conn)
	id := must(client.GetRing(patient(t), &pb.GetRingRequest{}))(t).Ring.Nodes[0].Id
	s := &session{SessionService_ConnectClient: must(client.Connect(patient(t)))(t)}
	_ = s.Send(&pb.ConnectRequest{Hello: &pb.Hello{Node: id, Holder: true}}) // a failure shows when receiving
	for s.ring == nil {
		s.ring = must(s.Recv())(t).Ring
	}
	return s
}

func (s *session) try(op *pb.Operation) (*pb.Result, error) {
	_ = s.Send(&pb.ConnectRequest{Operations: []*pb.Operation{op}}) // a failure shows when receiving
	for {
		resp, err := s.Recv()
		if err != nil {
			return nil, err
		}
		if s.heard = append(s.heard, resp.Invalidations...); len(resp.Results) > 0 {
			return resp.Results[0], nil
		}
	}
}

func (s *session) do(t *testing.T, op *pb.Operation) *pb.Result { return must(s.try(op))(t) }

func TestEveryOperationInASessionNeedsItsRight(t *testing.T) {
	t.Parallel()
	n := start(t, service.Config{TokenFile: file(t, tokens)})
	for _, name := range []string{"outsider", "reader", "writer"} {
		s := connect(t, n.dial(t, name, nil))
		for number := range pb.OperationKind_name {
			k := pb.OperationKind(number)
			err := fault.Decode(s.do(t, &pb.Operation{Kind: k, Cache: "users", Key: k.String()}).Error)
			reads := k == kind.Get || k == kind.Fetch || k == kind.Peek || k == kind.Touch
			switch {
			case name == "outsider", name == "reader" && !reads:
				wantReason(t, err, fault.PermissionDenied)
			case k == 0, k >= kind.BeginWrite:
				wantReason(t, err, fault.BadInput)
			case err != nil:
				t.Errorf("%v as %s: %v", k, name, err)
			}
		}
	}
}

func TestAHolderNeitherHearsOfNorDelaysOtherCaches(t *testing.T) {
	t.Parallel()
	n := start(t, service.Config{TokenFile: file(t, tokens), CopyLease: time.Minute})
	root, s := n.dial(t, "root", nil), connect(t, n.dial(t, "outsider", nil))
	twin := 0 // a key of "users" that is tracked together with the outsider's copy
	for cell.OfCache("users").Key(strconv.Itoa(twin)) != cell.OfCache("other").Key("k") {
		twin++
	}
	must(0, put(t, root, "other", "k"))(t)
	must(0, s.Send(&pb.ConnectRequest{Heartbeat: 1}))(t)
	get := &pb.Operation{Kind: kind.Get, Cache: "other", Key: "k", WantCopy: true}
	if s.do(t, get).CopyNanos == 0 {
		t.Fatal("no copy was granted")
	}
	must(0, put(t, root, "users", strconv.Itoa(twin)))(t)
	if s.do(t, get); len(s.heard) > 0 {
		t.Fatalf("the outsider was sent %v", s.heard)
	}
}

func TestRevocationEndsOpenSessionsAndWatches(t *testing.T) {
	t.Parallel()
	path := file(t, tokens)
	n := start(t, service.Config{TokenFile: path})
	reader, outsider, root := n.dial(t, "reader", nil), n.dial(t, "outsider", nil), n.dial(t, "root", nil)
	revoked, narrowed, widened := connect(t, reader), connect(t, n.dial(t, "writer", nil)), connect(t, outsider)
	watch := must(pb.NewKeyValueServiceClient(reader).Watch(patient(t), &pb.WatchRequest{Cache: "users"}))(t)
	must(watch.Recv())(t)
	get := &pb.Operation{Kind: kind.Get, Cache: "users", Key: "k"}

	write(t, path, "version: 1\ntokens: [*"+secret+"]")
	testcluster.Eventually(t, "the broken file to be logged", func() bool { return n.logged("cannot reload") > 0 })
	must(0, fault.Decode(revoked.do(t, get).Error))(t)

	write(t, path, strings.NewReplacer(secret+"reader", secret+"new", "write: [users]", "read: [users]", "outsider, admin", "outsider, read: [users], admin").Replace(tokens))
	testcluster.Eventually(t, "the reload", func() bool { return n.logged("reloaded") > 0 })
	wantReason(t, errOf(watch.Recv()), fault.Unauthenticated)
	wantReason(t, errOf(revoked.try(get)), fault.Unauthenticated)
	wantReason(t, put(t, reader, "other", "k"), fault.Unauthenticated)
	wantReason(t, errOf(narrowed.try(get)), fault.Unreachable)
	wantReason(t, put(t, n.dial(t, "writer", nil), "users", "k"), fault.PermissionDenied)
	must(0, fault.Decode(widened.do(t, get).Error))(t)
	must(0, put(t, n.dial(t, "new", nil), "other", "k"))(t)
	must(0, put(t, root, "users", "k"))(t)
}

func TestSDKWorksAcrossNodesWithTLSAndTokens(t *testing.T) {
	t.Parallel()
	ca := issue(t, nil, "ca")
	id := issue(t, ca, "server") // not a node certificate, so the nodes rely on their token
	cfg := service.Config{TokenFile: file(t, tokens), TLSCert: file(t, id.certPEM), TLSKey: file(t, id.keyPEM), TLSCA: file(t, ca.certPEM)}
	first := start(t, cfg)
	cfg.Etcd = first.EtcdEndpoints()
	second := start(t, cfg)
	settle(t, second.dial(t, "root", clientTLS(ca, nil)), 2)
	client := must(freshline.New(first.Addr(), freshline.Options{TLS: clientTLS(ca, nil), Token: secret + "writer", NearCacheBytes: 1 << 20, Logger: testcluster.Logger()}))(t)
	defer client.Close()
	other := second.dial(t, "root", clientTLS(ca, nil))
	for i := range 20 {
		key, users := strconv.Itoa(i), client.Cache("users")
		must(0, users.Put(patient(t), key, []byte("old")))(t)
		must(0, put(t, other, "users", key))(t)
		if value, _, err := users.Get(patient(t), key); err != nil || string(value) != secret+"value" {
			t.Fatalf("got %q, %v", value, err)
		}
	}
	wantReason(t, client.Cache("other").Put(patient(t), "k", nil), fault.PermissionDenied)
	wantReason(t, put(t, first.dial(t, "", clientTLS(ca, issue(t, ca, "app"))), "users", "k"), fault.Unauthenticated)
}

// settle waits until so many nodes have their partitions, which takes the peer service.
func settle(t *testing.T, conn *grpc.ClientConn, nodes int) {
	testcluster.Eventually(t, "the cluster to settle", func() bool {
		r := must(pb.NewAdminServiceClient(conn).ListNodes(patient(t), &pb.ListNodesRequest{}))(t)
		return len(r.Nodes) == nodes && r.UnownedPartitions+r.MovingPartitions+r.PartitionsShortOfBackups == 0
	})
}
