package bus

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/ludolph-cluster/ludolph/internal/disk"
)

const (
	// A peer that misses this many pings in a row is taken for dead.
	pingEvery   = 2 * time.Second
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
	nats      *server.Server
	options   *server.Options
	config    ServerConfig
	gate      *gate
	temporary string
}

// StartServer returns once the server takes connections.
func StartServer(ctx context.Context, config ServerConfig) (*Server, error) {
	config.Logger = orDiscard(config.Logger)
	s := &Server{config: config}
	if err := s.start(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Server) start(ctx context.Context) (err error) {
	if s.config.Dir == "" {
		if s.temporary, err = os.MkdirTemp("", "ludolph-"); err != nil {
			return fmt.Errorf("NATS needs a folder that can be written: %w", err)
		}
		s.config.Dir = s.temporary
	}
	s.gate = &gate{token: s.config.Security.Token, systemToken: Token(rand.Text())}
	if s.options, err = s.natsOptions(); err != nil {
		return err
	}
	if s.nats, err = server.NewServer(s.options.Clone()); err != nil {
		return fmt.Errorf("set up NATS: %w", err)
	}
	s.gate.server = s.nats
	log := &serverLog{logger: s.config.Logger, fatal: make(chan string, 1)}
	s.nats.SetLogger(log, false, false)
	s.nats.Start()
	for {
		select {
		case message := <-log.fatal:
			return fmt.Errorf("start NATS: %s", message)
		case <-ctx.Done():
			return ctx.Err()
		default:
		}
		if s.nats.ReadyForConnections(time.Millisecond) {
			return nil
		}
		time.Sleep(5 * time.Millisecond)
	}
}

func (s *Server) natsOptions() (*server.Options, error) {
	limit, err := storageLimit(s.config.Dir)
	if err != nil {
		return nil, err
	}
	options := &server.Options{
		NoSigs:                     true,
		DontListen:                 s.config.Listen.IsZero(),
		CustomClientAuthentication: s.gate,
		AuthTimeout:                handshakeTimeout.Seconds(),
		// Clients ping more often. The server only clears away the dead.
		PingInterval:           5 * pingEvery,
		MaxPingsOut:            missedPings,
		JetStream:              true,
		DisableJetStreamBanner: true,
		StoreDir:               s.config.Dir,
		JetStreamMaxStore:      limit,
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

// storageLimit is what JetStream has now and what more it can take, since it
// shuts down on a full disk.
func storageLimit(dir string) (int64, error) {
	space, err := disk.Measure(dir)
	if err != nil {
		return 0, err
	}
	limit := space.Usable()
	err = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			limit += info.Size()
		}
		return err
	})
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return 0, err
	}
	return max(limit, 1), nil
}

// Close stops the server.
func (s *Server) Close() error {
	if s.nats != nil {
		s.nats.Shutdown()
		s.nats.WaitForShutdown()
	}
	return os.RemoveAll(s.temporary)
}

// gate admits clients by their token.
type gate struct {
	server *server.Server
	token  Token
	// systemToken opens NATS's own account. It never leaves the process.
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
