// Package web answers HTTP on coordinators and workers. It changes nothing.
package web

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/ludolph-cluster/ludolph/internal/bus"
)

const requestTimeout = 10 * time.Second

// Config says what a process shows, and to whom.
type Config struct {
	Address  string
	Security bus.Security
	// Health says why the process cannot do its work, or nil.
	Health func() error
	// Status fetches the cluster's status from its leader. Workers have none.
	Status func(context.Context) (bus.Status, error)
}

// Serve listens until stop is called.
func Serve(config Config) (stop func(), err error) {
	listener, err := config.Security.Listen(config.Address)
	if err != nil {
		return nil, err
	}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /healthz", config.serveHealth)
	routes.Handle("GET /metrics", promhttp.Handler())
	if config.Status != nil {
		routes.HandleFunc("GET /status.json", config.serveStatus)
	}
	server := &http.Server{Handler: config.Security.Guard(routes), ReadHeaderTimeout: requestTimeout}
	go func() { _ = server.Serve(listener) }() // It ends when it is closed.
	return func() { _ = server.Close() }, nil
}

func (c Config) serveHealth(w http.ResponseWriter, _ *http.Request) {
	if err := c.Health(); err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	_, _ = fmt.Fprintln(w, "ok")
}

func (c Config) serveStatus(w http.ResponseWriter, request *http.Request) {
	ctx, cancel := context.WithTimeout(request.Context(), requestTimeout)
	defer cancel()
	status, err := c.Status(ctx)
	if err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(status) // Only a reader that left can fail this.
}
