package cli

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ludolph-cluster/ludolph/internal/bus"
)

const healthTimeout = 4 * time.Second

func healthCommand(c *console) *cobra.Command {
	var flags busFlags
	cmd := &cobra.Command{
		Use:   "health [HOST:PORT]",
		Short: "Ask a coordinator or a worker at its --http address whether it is well",
		Long: `Ask a coordinator or a worker at its --http address whether it is well.

This reads /healthz, for health checks in containers that have no other client.`,
		Example: "  coordinator health 127.0.0.1:31418",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			address := bus.Address{Host: "127.0.0.1", Port: bus.DefaultPort + int(bus.HTTPPort)}
			security, err := flags.security()
			if err == nil && len(args) > 0 {
				address, err = bus.ParseAddress(args[0])
			}
			if err != nil {
				return badInput(err)
			}
			if err := checkHealth(cmd.Context(), security, address); err != nil {
				return err
			}
			c.notef("%s is well", address)
			return nil
		},
	}
	flags.register(cmd.Flags())
	return cmd
}

func checkHealth(ctx context.Context, security bus.Security, address bus.Address) error {
	scheme := "http"
	if security.TLS() != nil {
		scheme = "https"
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, scheme+"://"+address.String()+"/healthz", nil)
	if err != nil {
		return badInput(err)
	}
	request.Header.Set("Authorization", "Bearer "+string(security.Token))
	client := http.Client{Timeout: healthTimeout, Transport: &http.Transport{TLSClientConfig: security.TLS()}}
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		reason, _ := io.ReadAll(io.LimitReader(response.Body, 200)) // The status says enough without it.
		return fmt.Errorf("%s answers %s: %s", address, response.Status, printable(strings.TrimSpace(string(reason))))
	}
	return nil
}
