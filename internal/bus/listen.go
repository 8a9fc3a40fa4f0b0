package bus

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"strings"
)

// Listen opens a port, with TLS if that is set up. It refuses an address that
// others can reach unless there is a token, which the caller must then ask for.
func (s Security) Listen(address string) (net.Listener, error) {
	if err := s.CheckListen(address); err != nil {
		return nil, err
	}
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", address)
	if config := s.TLS(); err == nil && config != nil {
		listener = tls.NewListener(listener, config)
	}
	return listener, err
}

// Guard asks each request for the token: as a bearer token, or as the password
// that a browser prompts for. With no token it serves only requests that name a
// loopback host, since any web page can point its own name at 127.0.0.1.
func (s Security) Guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case s.Token == "" && !isLoopback(hostOf(r)):
			http.Error(w, "with no token, this server answers only to localhost", http.StatusForbidden)
		case s.Token != "" && !s.Token.matches(offeredToken(r)):
			w.Header().Set("WWW-Authenticate", `Basic realm="Ludolph", charset="UTF-8"`)
			http.Error(w, "the cluster's token is needed, as a bearer token or as the password", http.StatusUnauthorized)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func hostOf(r *http.Request) string {
	if host, _, err := net.SplitHostPort(r.Host); err == nil {
		return host
	}
	return strings.Trim(r.Host, "[]")
}

func offeredToken(r *http.Request) string {
	if _, password, ok := r.BasicAuth(); ok {
		return password
	}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return token
	}
	return ""
}
