package task

import (
	"context"
	"errors"

	"github.com/ludolph-cluster/ludolph/internal/shard"
)

// Storage is the store as one task of a Ranges node sees it.
type Storage interface {
	// ReadAt fills dst from a part. It is called from several goroutines. If
	// the part is missing or damaged, the error is a *Failure with BadInput.
	ReadAt(ctx context.Context, part Part, dst []byte, offset int64) error
	// Write stores the data, joined, as this task's part of one of its node's
	// outputs. A chunk size of 0 leaves it to the store.
	Write(ctx context.Context, output int, chunkSize int, data ...[]byte) error
}

// shardChunk is the chunk size for shards. They are read in short ranges, and
// a range costs all the chunks that it touches.
const shardChunk = 128 << 10

// shardStore is Storage in limbs.
type shardStore struct{ Storage }

func (s shardStore) Read(ctx context.Context, value shard.ID, part int, dst []uint64, offset int64) error {
	return s.ReadAt(ctx, Part{Value: ValueID(value), Index: part}, asBytes(dst), 8*offset)
}

func (s shardStore) Write(ctx context.Context, output int, pieces ...[]uint64) error {
	data := make([][]byte, len(pieces))
	for i, piece := range pieces {
		data[i] = asBytes(piece)
	}
	return s.Storage.Write(ctx, output, shardChunk, data...)
}

func (r *Runner) runWave(ctx context.Context, node Node, index int, storage Storage) ([]*Value, error) {
	machine, err := shard.NewMachine(r.kernel, r.threads, shardStore{storage})
	if err != nil {
		return nil, err
	}
	wave := node.Op.Wave.Get()
	summary, err := wave.Run(ctx, machine, index)
	if err != nil {
		return nil, err
	}
	outputs := make([]*Value, len(node.Outputs))
	for i := range outputs {
		outputs[i] = &Value{Header: Header{Bytes: 8 * wave.PartLimbs(index), Summary: &summary}.Sealed()}
	}
	return outputs, nil
}

// runGathered runs an ordinary task on inputs that it reads from their shards.
func (r *Runner) runGathered(ctx context.Context, node Node, storage Storage) ([]*Value, error) {
	machine, err := shard.NewMachine(r.kernel, r.threads, shardStore{storage})
	if err != nil {
		return nil, err
	}
	var inputs []*Value
	defer func() { freeAll(inputs) }()
	for i, number := range node.Op.Stored {
		input, err := r.buildReal(Header{Real: &Real{Ball: number.Ball}}, func(words []uint64) error {
			return machine.Gather(ctx, number.Layout, words)
		})
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, input)
		if err := r.Check(Part{Value: node.Inputs[i]}, input); err != nil {
			return nil, blameReader(err, number, node.Inputs[i])
		}
	}
	outputs, err := r.compute(ctx, &node.Op, inputs)
	if err != nil {
		return nil, err
	}
	defer freeAll(outputs)
	for i, output := range outputs {
		if len(output.data) > 0 {
			if err := storage.Write(ctx, i, 0, output.data); err != nil {
				return nil, err
			}
		}
	}
	return outputs, nil
}

// blameReader charges a wrong residue of a sharded input to this worker: the
// shards were checked after they were written, and their chunks just now.
func blameReader(err error, number shard.Number, input ValueID) error {
	var failure *Failure
	if errors.As(err, &failure) && failure.Cause == BadInput && ValueID(number.Layout.Value) != input {
		return &Failure{Cause: FailedCheck, Message: failure.Message}
	}
	return err
}

func freeAll(values []*Value) {
	for _, value := range values {
		value.Free()
	}
}
