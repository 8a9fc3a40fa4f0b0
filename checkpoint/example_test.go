package checkpoint_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/ludolph-cluster/ludolph/checkpoint"
)

func ExampleFolder() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Panic(err)
	}
	defer os.RemoveAll(dir)

	store := checkpoint.NewFolder(dir)
	if _, err := store.Put(ctx, "pi/digits", strings.NewReader("3.1415926535"), checkpoint.PutOptions{}); err != nil {
		log.Panic(err)
	}
	part := make([]byte, 5)
	if err := store.ReadAt(ctx, "pi/digits", part, 2); err != nil {
		log.Panic(err)
	}
	fmt.Println(string(part))
	// Output: 14159
}

// latest remembers the last command, and answers with the one before.
type latest struct{ command []byte }

func (l *latest) Apply(command []byte) []byte {
	before := l.command
	l.command = command
	return before
}

func (l *latest) Snapshot() ([]byte, error) { return l.command, nil }

func (l *latest) Restore(snapshot []byte) error {
	l.command = snapshot
	return nil
}

func ExampleLedger() {
	// With a Dir the ledger would outlast the process, and with a Network the machine.
	ledger, err := checkpoint.OpenLedger(new(latest), checkpoint.LedgerConfig{})
	if err != nil {
		log.Panic(err)
	}
	defer ledger.Close()

	leading, err := ledger.Lead(context.Background())
	if err != nil {
		log.Panic(err)
	}
	for _, key := range []string{"step/1", "step/2"} {
		replaced, err := ledger.Apply(leading, []byte(key))
		if err != nil {
			log.Panic(err)
		}
		fmt.Printf("%q replaces %q\n", key, replaced)
	}
	// Output:
	// "step/1" replaces ""
	// "step/2" replaces "step/1"
}
