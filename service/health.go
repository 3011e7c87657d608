package service

import (
	"io"
	"log/slog"
	"net/http"
	"time"

	healthpb "google.golang.org/grpc/health/grpc_health_v1"
)

const healthEvery = 100 * time.Millisecond

// ready reports whether the node can answer for every key, and is not stopping.
func (n *Node) ready() bool {
	in := n.current.Load()
	return in != nil && !n.stopping.Load() && in.Serves(in.View())
}

func (n *Node) reportHealth() {
	status := healthpb.HealthCheckResponse_NOT_SERVING
	if n.ready() {
		status = healthpb.HealthCheckResponse_SERVING
	}
	n.health.SetServingStatus("", status)
	for service := range n.grpc.GetServiceInfo() {
		n.health.SetServingStatus(service, status)
	}
}

func (n *Node) watchHealth() {
	for n.sleep(healthEvery) {
		n.reportHealth()
	}
}

func (n *Node) serveHTTP() error {
	if n.cfg.HTTP == "" {
		return nil
	}
	listener, err := listen(n.cfg.HTTP, "--http")
	if err != nil {
		return err
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if !n.ready() {
			http.Error(w, "not ready", http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, "ready\n")
	})
	n.routeTelemetry(mux)
	n.httpAddr, n.http = listener.Addr().String(), &http.Server{Handler: n.protect(mux, n.askForToken), ReadHeaderTimeout: 5 * time.Second, IdleTimeout: 2 * time.Minute}
	n.http.ErrorLog = slog.NewLogLogger(n.log.Handler(), slog.LevelDebug)        // mostly failed handshakes
	n.workers.Go(func() { _ = n.http.Serve(n.security.httpListener(listener)) }) // it ends with Close
	return nil
}
