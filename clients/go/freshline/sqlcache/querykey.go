package sqlcache

import (
	"crypto/sha256"
	"database/sql"
	"database/sql/driver"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"reflect"
	"time"
)

// maxNesting bounds slices within slices, which could otherwise contain themselves.
const maxNesting = 8

// QueryKey returns a key for a query's result: "q1:" and a SHA-256 of the text
// and the arguments. It is the same in every process.
//
// An argument is anything that database/sql converts by default (driver.Valuer
// included), a slice or array of such, or an sql.NamedArg. Others are refused.
func QueryKey(query string, args ...any) (string, error) {
	encoded := fmt.Appendf(nil, "%d:%s", len(query), query)
	for i, arg := range args {
		if named, ok := arg.(sql.NamedArg); ok {
			encoded, arg = fmt.Appendf(encoded, "@%d:%s", len(named.Name), named.Name), named.Value
		}
		var err error
		if encoded, err = appendArg(encoded, arg, 0); err != nil {
			return "", fmt.Errorf("sqlcache: argument %d cannot be part of a query's key: %w", i+1, err)
		}
	}
	sum := sha256.Sum256(encoded)
	return "q1:" + hex.EncodeToString(sum[:]), nil
}

// appendArg gives each value its type, and its length or an end mark, so that no
// two lists of arguments have one encoding.
func appendArg(b []byte, arg any, depth int) ([]byte, error) {
	value, err := driver.DefaultParameterConverter.ConvertValue(arg)
	if err != nil {
		list := reflect.ValueOf(arg)
		if _, valuer := arg.(driver.Valuer); valuer || (list.Kind() != reflect.Slice && list.Kind() != reflect.Array) {
			return nil, err
		}
		return appendList(b, list, depth)
	}
	switch v := value.(type) {
	case nil:
		return append(b, 'n'), nil
	case bool:
		return fmt.Appendf(b, "b%t;", v), nil
	case int64:
		return fmt.Appendf(b, "i%d;", v), nil
	case float64:
		return fmt.Appendf(b, "f%d;", math.Float64bits(v)), nil
	case string:
		return fmt.Appendf(b, "s%d:%s", len(v), v), nil
	case []byte:
		if v == nil {
			return append(b, 'X'), nil
		}
		return fmt.Appendf(b, "x%d:%s", len(v), v), nil
	case time.Time:
		// The offset counts: a column without a zone takes the wall clock.
		_, offset := v.Zone()
		return fmt.Appendf(b, "t%d,%d,%d;", v.Unix(), v.Nanosecond(), offset), nil
	default:
		return nil, fmt.Errorf("unsupported type %T; give it a Value method", arg)
	}
}

func appendList(b []byte, list reflect.Value, depth int) (_ []byte, err error) {
	switch {
	case depth >= maxNesting:
		return nil, errors.New("its slices are nested too deeply")
	case list.Kind() == reflect.Slice && list.IsNil():
		return append(b, 'L'), nil
	}
	b = fmt.Appendf(b, "l%d:", list.Len())
	for i := range list.Len() {
		if b, err = appendArg(b, list.Index(i).Interface(), depth+1); err != nil {
			return nil, err
		}
	}
	return b, nil
}
