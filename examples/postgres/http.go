package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"strconv"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/freshline-cache/freshline/clients/go/freshline"
)

const maxBodyBytes = 4 << 10

var errBadRequest = errors.New("bad request")

func routes(p products) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /products", handler(func(r *http.Request) ([]byte, error) {
		cents, err := strconv.ParseInt(r.FormValue("max_cents"), 10, 64)
		if err != nil {
			return nil, fmt.Errorf("%w: max_cents must be an integer", errBadRequest)
		}
		return p.upTo(r.Context(), cents)
	}))
	mux.Handle("GET /products/{sku}", handler(func(r *http.Request) ([]byte, error) {
		return p.get(r.Context(), r.PathValue("sku"))
	}))
	mux.Handle("PUT /products/{sku}", handler(func(r *http.Request) ([]byte, error) {
		var body struct {
			Name  string
			Cents int64
		}
		if err := json.NewDecoder(io.LimitReader(r.Body, maxBodyBytes)).Decode(&body); err != nil {
			return nil, fmt.Errorf("%w: the body must be JSON of at most %d bytes: %w", errBadRequest, maxBodyBytes, err)
		}
		return p.put(r.Context(), r.PathValue("sku"), body.Name, body.Cents)
	}))
	mux.Handle("DELETE /products/{sku}", handler(func(r *http.Request) ([]byte, error) {
		return nil, p.remove(r.Context(), r.PathValue("sku"))
	}))
	return mux
}

// handler returns JSON, or nil for no content.
type handler func(*http.Request) ([]byte, error)

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch body, err := h(r); {
	case errors.Is(err, freshline.ErrAbsent):
		http.Error(w, "no such product", http.StatusNotFound)
	case errors.Is(err, errBadRequest) || refusedData(err) || status.Code(err) == codes.InvalidArgument:
		http.Error(w, err.Error(), http.StatusBadRequest)
	case err != nil:
		log.Printf("%s %q: %q", r.Method, r.URL.Path, err)
		http.Error(w, "the database or the cache failed", http.StatusServiceUnavailable)
	case body == nil:
		w.WriteHeader(http.StatusNoContent)
	default:
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(body) // fails only if the caller has gone
	}
}
