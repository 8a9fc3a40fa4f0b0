package member

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/ludolph-cluster/ludolph/internal/bus"
	"github.com/ludolph-cluster/ludolph/internal/store"
)

// formerFolders are those of the NATS server from before a change that
// JetStream cannot follow: from one server to several, back, a recovery,
// or a new generation.
func formerFolders(current place) []string {
	if current.dir == "" {
		return nil
	}
	parent := filepath.Dir(current.dir)
	entries, _ := os.ReadDir(parent) // the server has just made it
	var dirs []string
	for _, entry := range entries {
		if entry.IsDir() && entry.Name() != filepath.Base(current.dir) {
			dirs = append(dirs, filepath.Join(parent, entry.Name()))
		}
	}
	return dirs
}

// moveValues brings the values in a former folder into the running store, and
// only then deletes that folder. It can be cut short at any point.
//
// A replica cannot be read without a quorum of its cluster. So its messages are
// put under an empty stream of the same name, on a server that is alone.
func (n *Node) moveValues(ctx context.Context, dir string) error {
	n.config.Logger.Info("moving saved values into the store", "from", dir)
	messages := filepath.Join("jetstream", "$G", "streams", store.DurableStream(n.config.Cluster), "msgs")
	reader := filepath.Join(dir, "reader")
	if _, err := os.Stat(filepath.Join(dir, messages)); err == nil {
		if err := n.withStore(ctx, reader, func(store.Config) error { return nil }); err != nil {
			return err
		}
		if err := os.RemoveAll(filepath.Join(reader, messages)); err != nil {
			return err
		}
		if err := os.Rename(filepath.Join(dir, messages), filepath.Join(reader, messages)); err != nil {
			return err
		}
	} else if !errors.Is(err, os.ErrNotExist) {
		return err
	}
	err := n.withStore(ctx, reader, func(from store.Config) error { return store.Move(ctx, from, n.storeConfig()) })
	if err != nil {
		return err
	}
	return os.RemoveAll(dir)
}

// withStore runs a private server on a folder.
func (n *Node) withStore(ctx context.Context, dir string, use func(store.Config) error) (err error) {
	server, err := bus.StartServer(ctx, bus.ServerConfig{Dir: dir, Logger: n.config.Logger})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Close()) }()
	conn, err := bus.Connect(ctx, bus.ConnectConfig{Server: server})
	if err != nil {
		return err
	}
	defer conn.Close()
	config := store.Config{Conn: conn, Cluster: n.config.Cluster}
	if err := store.Provision(ctx, config, 1); err != nil {
		return err
	}
	return use(config)
}
