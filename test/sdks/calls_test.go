package sdks_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

var errCallback = errors.New("callback")

func (s step) ttl() time.Duration { return time.Duration(*s.TTL) * time.Millisecond }

func (s step) options() []freshline.Option {
	options := []freshline.Option{freshline.WithTags(s.Tags...), freshline.WithInitial(s.Initial)}
	if s.TTL != nil {
		options = append(options, freshline.WithTTL(s.ttl()))
	}
	if s.KeepTTL {
		options = append(options, freshline.KeepTTL())
	}
	if s.Version != nil {
		options = append(options, freshline.WithVersion(*s.Version))
	}
	if s.PageSize > 0 {
		options = append(options, freshline.WithPageSize(s.PageSize))
	}
	return options
}

func (s step) selector() freshline.Selector {
	switch {
	case s.All:
		return freshline.AllKeys()
	case s.Prefix != "":
		return freshline.ByPrefix(s.Prefix)
	}
	return freshline.ByKeys(s.Keys...)
}

// call makes a step's call, and writes what comes of it to got.
func (r *runner) call(ctx context.Context, s step, got result) (err error) {
	cache, options := r.client.Cache(cmp.Or(s.Cache, r.cache)), s.options()
	callback := func() error {
		got["called"] = true
		r.run(s.Inside)
		if s.Fail {
			return errCallback
		}
		return nil
	}
	switch s.Do {
	case "put":
		got["stored"], err = r.put(ctx, cache, s)
	case "put_all":
		got["stored"], err = putAll(ctx, cache, s)
	case "get":
		entry, found, err := cache.GetEntry(ctx, s.Key)
		got["value"], got["version"], r.revision = shown(entry.Value, found), nil, entry.Revision
		if entry.HasVersion {
			got["version"] = entry.Version
		}
		return err
	case "take":
		value, found, err := cache.Take(ctx, s.Key)
		got["value"] = shown(value, found)
		return err
	case "has":
		got["found"], err = cache.Has(ctx, s.Key)
	case "touch":
		got["found"], err = cache.Touch(ctx, s.Key)
	case "ttl":
		left, found, err := cache.TTL(ctx, s.Key)
		got["found"], got["minutes"] = found, nil
		if left > 0 {
			got["minutes"] = math.Ceil(left.Minutes())
		}
		return err
	case "expire":
		if s.TTL == nil {
			got["found"], err = cache.Persist(ctx, s.Key)
		} else {
			got["found"], err = cache.Expire(ctx, s.Key, s.ttl())
		}
	case "increment":
		sum, err := cache.Increment(ctx, s.Key, s.Delta, options...)
		got["sum"] = strconv.FormatInt(sum, 10)
		return err
	case "get_all", "scan":
		got["entries"], err = list(ctx, cache, s)
	case "count_all":
		got["count"], err = cache.CountAll(ctx, s.selector())
	case "delete_all":
		got["count"], err = cache.DeleteAll(ctx, s.selector())
	case "invalidate":
		if s.All {
			return cache.InvalidateAll(ctx)
		}
		return errors.Join(cache.Invalidate(ctx, s.Keys...), cache.InvalidateTags(ctx, s.Tags...))
	case "fetch":
		got["value"], err = fetch(ctx, cache, s, callback)
	case "update":
		return cache.Update(ctx, s.Key, s.Value.bytes(), func(context.Context, string, []byte) error { return callback() }, options...)
	case "remove":
		return cache.Remove(ctx, s.Key, func(context.Context, string) error { return callback() }, options...)
	case "write":
		return write(ctx, cache, s, callback)
	case "transaction":
		got["entries"], err = transact(ctx, cache, s, callback)
	case "watch":
		got["events"], err = watch(ctx, cache, s, callback)
	default:
		return fmt.Errorf("unknown call %q", s.Do)
	}
	return err
}

func (r *runner) put(ctx context.Context, cache *freshline.Cache, s step) (bool, error) {
	value, options := s.Value.bytes(), s.options()
	switch s.If {
	case "absent":
		return cache.PutIfAbsent(ctx, s.Key, value, options...)
	case "present":
		return cache.PutIfPresent(ctx, s.Key, value, options...)
	case "revision":
		return cache.PutIfRevision(ctx, s.Key, value, r.revision, options...)
	}
	return true, cache.Put(ctx, s.Key, value, options...)
}

func putAll(ctx context.Context, cache *freshline.Cache, s step) (bool, error) {
	var entries []freshline.PutEntry
	for key, value := range s.Entries {
		entries = append(entries, freshline.PutEntry{Key: key, Value: value.bytes()})
	}
	if s.If == "absent" {
		return cache.PutAllIfAbsent(ctx, entries)
	}
	return true, cache.PutAll(ctx, entries)
}

func list(ctx context.Context, cache *freshline.Cache, s step) (result, error) {
	entries := result{}
	if s.Do == "get_all" {
		values, err := cache.GetAll(ctx, s.selector())
		for key, value := range values {
			entries[key] = shown(value, true)
		}
		return entries, err
	}
	for item, err := range cache.Scan(ctx, s.selector(), s.options()...) {
		if err != nil {
			return nil, err
		}
		entries[item.Key] = shown(item.Value, true)
	}
	return entries, nil
}

func fetch(ctx context.Context, cache *freshline.Cache, s step, callback func() error) (any, error) {
	value, err := cache.Fetch(ctx, s.Key, func(context.Context, string) ([]byte, error) {
		if err := callback(); err != nil {
			return nil, err
		}
		if s.Load == nil {
			return nil, freshline.ErrAbsent
		}
		return s.Load.bytes(), nil
	}, s.options()...)
	if errors.Is(err, freshline.ErrAbsent) {
		return nil, nil
	}
	return shown(value, true), err
}

func write(ctx context.Context, cache *freshline.Cache, s step, callback func() error) error {
	target := cache.Updating(s.Key)
	if s.Tag != "" {
		target = cache.Tagged(s.Tag)
	}
	w, err := cache.Client().BeginWrite(ctx, target)
	if err != nil {
		return err
	}
	switch err = callback(); {
	case err != nil:
		w.RolledBack(ctx)
	case s.Value != nil:
		w.Committed(ctx, cache.Written(s.Key, s.Value.bytes()))
	default:
		w.Committed(ctx)
	}
	return err
}

func transact(ctx context.Context, cache *freshline.Cache, s step, callback func() error) (result, error) {
	entries := result{}
	return entries, cache.Transaction(ctx, s.Keys, func(ctx context.Context, tx *freshline.Tx) error {
		var errs []error
		for key, value := range s.Puts {
			errs = append(errs, tx.Put(key, value.bytes()))
		}
		for _, key := range s.Deletes {
			errs = append(errs, tx.Delete(key))
		}
		for _, key := range s.Keys {
			value, found, err := tx.Get(ctx, key)
			entries[key], errs = shown(value, found), append(errs, err)
		}
		return errors.Join(append(errs, callback())...)
	})
}

func watch(ctx context.Context, cache *freshline.Cache, s step, callback func() error) (seen []string, err error) {
	ctx, cancel := context.WithTimeout(ctx, testcluster.Patience)
	defer cancel()
	events, err := cache.Watch(ctx, s.Prefix, freshline.WithValues())
	if err != nil {
		return nil, err
	}
	if err := callback(); err != nil {
		return nil, err
	}
	for event, err := range events {
		text := event.Kind.String()
		if event.Key != "" {
			text += " " + event.Key
		}
		if event.Kind == freshline.EventPut {
			text += fmt.Sprint(" ", shown(event.Value, true))
		}
		if seen = append(seen, text); err != nil || len(seen) == s.Count {
			return seen, err
		}
	}
	return seen, nil
}
