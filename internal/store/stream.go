package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/ludolph-cluster/ludolph/checkpoint"
	"github.com/ludolph-cluster/ludolph/internal/chunk"
)

// firstTimeout is short because a request to a server that has died gets no
// answer at all. It doubles with each attempt, for servers that are just slow.
const firstTimeout = 2 * time.Second

// stream is one JetStream stream of values. A value's chunks have the subjects
// ROOT.SIZE.KEY.INDEX and its layout ROOT.layout.KEY.0, where each part of the
// key is a token. With the chunk size in the subject, two writers that cut the
// same value differently leave each other alone.
type stream struct {
	conn *nats.Conn
	name string
	root string
}

func (s stream) subject(kind, key, last string) string {
	if key == "" {
		return s.root + "." + kind + "." + last
	}
	return s.root + "." + kind + "." + strings.ReplaceAll(key, "/", ".") + "." + last
}

func (s stream) layoutSubject(key string) string {
	return s.subject("layout", key, "0")
}

func (s stream) chunkSubject(key string, chunkSize int, index int64) string {
	return s.subject(strconv.Itoa(chunkSize), key, strconv.FormatInt(index, 10))
}

// apiResponse is any of the server's answers, which all embed ApiResponse.
type apiResponse interface{ ToError() error }

// exchange sends a request that is safe to repeat, and decodes the answer.
func exchange[R any, P interface {
	*R
	apiResponse
}](ctx context.Context, conn *nats.Conn, subject string, request []byte) (R, error) {
	var response R
	timeout := firstTimeout
	err := retry(ctx, func() error {
		attempt, cancel := context.WithTimeout(ctx, timeout)
		defer cancel()
		reply, err := conn.RequestWithContext(attempt, subject, request)
		if errors.Is(err, context.DeadlineExceeded) {
			timeout *= 2
		}
		if err != nil {
			if conn.IsClosed() || errors.Is(err, nats.ErrMaxPayload) {
				return err
			}
			return transient{fmt.Errorf("JetStream does not answer: %w", err)}
		}
		response = *new(R)
		if err := json.Unmarshal(reply.Data, &response); err != nil {
			return fmt.Errorf("JetStream's answer: %w", err)
		}
		return classify(P(&response).ToError())
	})
	return response, err
}

func classify(err error) error {
	switch {
	case err == nil:
		return nil
	case server.IsNatsErr(err, server.JSNoMessageFoundErr):
		return checkpoint.ErrMissing
	case server.IsNatsErr(err, server.JSInsufficientResourcesErr, server.JSAccountResourcesExceededErr, server.JSStorageResourcesExceededErr),
		strings.Contains(err.Error(), "maximum bytes exceeded"), strings.Contains(err.Error(), "no space left"):
		return fmt.Errorf("%w: %w", checkpoint.ErrFull, err)
	default:
		// The rest come while a stream changes its leader or its servers.
		return transient{err}
	}
}

func (s stream) publish(ctx context.Context, subject string, data []byte) error {
	_, err := exchange[server.JSPubAckResponse](ctx, s.conn, subject, data)
	return err
}

// message asks the stream's leader, whose word on what is missing is final.
func (s stream) message(ctx context.Context, which server.JSApiMsgGetRequest) (*server.StoredMsg, error) {
	request, err := json.Marshal(which)
	if err != nil {
		return nil, err
	}
	response, err := exchange[server.JSApiMsgGetResponse](ctx, s.conn, fmt.Sprintf(server.JSApiMsgGetT, s.name), request)
	if err == nil && response.Message == nil {
		err = checkpoint.ErrMissing
	}
	return response.Message, err
}

func (s stream) layout(ctx context.Context, key string) (chunk.Layout, error) {
	message, err := s.message(ctx, server.JSApiMsgGetRequest{LastFor: s.layoutSubject(key)})
	if err != nil {
		return chunk.Layout{}, err
	}
	return chunk.DecodeLayout(key, message.Data)
}

// readChunk tries the nearest replica, which sends the bytes as they are, and
// turns to the leader if that replica is behind, damaged or gone.
func (s stream) readChunk(ctx context.Context, layout chunk.Layout, dst []byte, offset, index int64) error {
	subject := s.chunkSubject(layout.Key, layout.ChunkSize, index)
	attempt, cancel := context.WithTimeout(ctx, firstTimeout)
	defer cancel()
	reply, err := s.conn.RequestWithContext(attempt, fmt.Sprintf(server.JSDirectGetLastBySubjectT, s.name, subject), nil)
	if err == nil && layout.Read(dst, offset, index, reply.Data) == nil {
		return nil
	}
	message, err := s.message(ctx, server.JSApiMsgGetRequest{LastFor: subject})
	if err != nil {
		return fmt.Errorf("chunk %d: %w", index, err)
	}
	return layout.Read(dst, offset, index, message.Data)
}

func (s stream) purge(ctx context.Context, which server.JSApiStreamPurgeRequest) error {
	request, err := json.Marshal(which)
	if err != nil {
		return err
	}
	_, err = exchange[server.JSApiStreamPurgeResponse](ctx, s.conn, fmt.Sprintf(server.JSApiStreamPurgeT, s.name), request)
	return err
}

func (s stream) delete(ctx context.Context, key string) error {
	return s.purge(ctx, server.JSApiStreamPurgeRequest{Subject: s.subject("*", key, "*")})
}

// below is the end of a filter for the keys under a prefix: at least one more
// part, and an index.
const below = "*.>"

func (s stream) list(ctx context.Context, prefix string) ([]string, error) {
	var keys []string
	for {
		page := server.JSApiStreamInfoRequest{SubjectsFilter: s.subject("layout", prefix, below)}
		page.Offset = len(keys)
		request, err := json.Marshal(page)
		if err != nil {
			return nil, err
		}
		info, err := exchange[server.JSApiStreamInfoResponse](ctx, s.conn, fmt.Sprintf(server.JSApiStreamInfoT, s.name), request)
		if err != nil || info.StreamInfo == nil {
			return nil, err
		}
		for subject := range info.State.Subjects {
			key := strings.TrimSuffix(strings.TrimPrefix(subject, s.root+".layout."), ".0")
			keys = append(keys, strings.ReplaceAll(key, ".", "/"))
		}
		if len(keys) >= info.Total || len(info.State.Subjects) == 0 {
			return keys, nil
		}
	}
}
