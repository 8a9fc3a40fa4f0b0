package bus

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	// A peer that misses this many pings in a row is taken for dead.
	pingEvery   = time.Second
	missedPings = 3
	// handshakeTimeout is generous, for a hundred workers that join a busy machine at once.
	handshakeTimeout = 10 * time.Second
)

// ServerConfig describes an embedded NATS server.
type ServerConfig struct {
	// Dir is JetStream's folder. With none, a temporary one is used and removed.
	Dir string
	// Listen is the address for workers and clients. With none, only this
	// process can connect.
	Listen Address
	// Advertise is how others reach Listen, if that differs.
	Advertise Address
	Security  Security
	// Cluster joins the server to others. With none, it is alone.
	Cluster *ClusterConfig
	Logger  *slog.Logger
}

// Server is a NATS server with JetStream inside this process.
type Server struct {
	config    ServerConfig
	temporary string
	// systemToken opens NATS's own account. It never leaves the process.
	systemToken Token
	running     atomic.Pointer[server.Server]
}

// StartServer returns once the server takes connections.
func StartServer(ctx context.Context, config ServerConfig) (*Server, error) {
	config.Logger = orDiscard(config.Logger)
	s := &Server{config: config, systemToken: Token(rand.Text())}
	if config.Dir == "" {
		var err error
		if s.temporary, err = os.MkdirTemp("", "ludolph-"); err != nil {
			return nil, fmt.Errorf("NATS needs a folder that can be written: %w", err)
		}
	}
	if err := s.Restart(ctx, config.Dir, config.Cluster); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Restart replaces the server by one with another folder or cluster, or the
// same. Connections find their way to it.
func (s *Server) Restart(ctx context.Context, dir string, cluster *ClusterConfig) error {
	s.stop()
	options, err := s.natsOptions(cmp.Or(dir, s.temporary))
	if err != nil {
		return err
	}
	if cluster != nil {
		s.addRoutes(options, *cluster)
	}
	door := &gate{token: s.config.Security.Token, systemToken: s.systemToken}
	options.CustomClientAuthentication = door
	if door.server, err = server.NewServer(options); err != nil {
		return fmt.Errorf("set up NATS: %w", err)
	}
	log := &serverLog{logger: s.config.Logger, fatal: make(chan string, 1)}
	door.server.SetLogger(log, false, false)
	door.server.Start()
	s.running.Store(door.server)
	for {
		select {
		case message := <-log.fatal:
			return fmt.Errorf("start NATS: %s", message)
		case <-ctx.Done():
			return ctx.Err()
		default:
		}
		if door.server.ReadyForConnections(time.Millisecond) {
			return nil
		}
		time.Sleep(5 * time.Millisecond)
	}
}

func (s *Server) natsOptions(dir string) (*server.Options, error) {
	options := &server.Options{
		NoSigs:      true,
		DontListen:  s.config.Listen.IsZero(),
		AuthTimeout: handshakeTimeout.Seconds(),
		// Clients ping more often. The server only clears away the dead.
		PingInterval:           10 * pingEvery,
		MaxPingsOut:            missedPings,
		JetStream:              true,
		DisableJetStreamBanner: true,
		StoreDir:               dir,
		// Writers keep to the room that there is now. A limit here would be fixed at the start.
		JetStreamMaxStore: 1 << 60,
		// Left unset, this would follow Go's memory limit, and a small one would refuse the queue.
		JetStreamMaxMemory: 4 * queueBytes,
		// The ledger may point at whatever JetStream has acknowledged.
		SyncAlways: true,
	}
	if options.DontListen {
		return options, nil
	}
	if err := s.config.Security.CheckListen(s.config.Listen.String()); err != nil {
		return nil, err
	}
	options.Host, options.Port = s.config.Listen.Host, s.config.Listen.Port
	if !s.config.Advertise.IsZero() && !s.config.Advertise.IsWildcard() {
		options.ClientAdvertise = s.config.Advertise.String()
	}
	options.TLSConfig = s.config.Security.TLS()
	options.TLSTimeout = handshakeTimeout.Seconds()
	return options, nil
}

// InProcessConn connects to the server with no port.
func (s *Server) InProcessConn() (net.Conn, error) {
	running := s.running.Load()
	if !running.Running() {
		return nil, server.ErrServerNotRunning
	}
	return running.InProcessConn()
}

// Storing reports whether JetStream runs. It stops by itself on a full disk.
func (s *Server) Storing() bool {
	return s.running.Load().JetStreamEnabled()
}

func (s *Server) stop() {
	if running := s.running.Load(); running != nil {
		running.Shutdown()
		running.WaitForShutdown()
	}
}

// Close stops the server.
func (s *Server) Close() error {
	s.stop()
	return os.RemoveAll(s.temporary)
}

// gate admits clients by their token.
type gate struct {
	server      *server.Server
	token       Token
	systemToken Token
}

func (g *gate) Check(client server.ClientAuthentication) bool {
	offered := client.GetOpts().Token
	if g.systemToken.matches(offered) {
		client.RegisterUser(&server.User{Account: g.server.SystemAccount()})
		return true
	}
	if g.token != "" && !g.token.matches(offered) {
		return false
	}
	client.RegisterUser(&server.User{Account: g.server.GlobalAccount()})
	return true
}

// serverLog keeps the server's chatter at debug level, and catches the message
// with which it gives up starting.
type serverLog struct {
	logger *slog.Logger
	fatal  chan string
}

func (l *serverLog) Fatalf(format string, args ...any) {
	select {
	case l.fatal <- fmt.Sprintf(format, args...):
	default:
	}
}

func (l *serverLog) Noticef(format string, args ...any) {
	l.logger.Debug("nats", "line", fmt.Sprintf(format, args...))
}

func (l *serverLog) Errorf(format string, args ...any) { l.Noticef(format, args...) }
func (l *serverLog) Warnf(format string, args ...any)  { l.Noticef(format, args...) }
func (*serverLog) Debugf(string, ...any)               {}
func (*serverLog) Tracef(string, ...any)               {}

func orDiscard(logger *slog.Logger) *slog.Logger {
	return cmp.Or(logger, slog.New(slog.DiscardHandler))
}
