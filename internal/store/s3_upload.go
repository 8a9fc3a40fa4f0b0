package store

import (
	"bytes"
	"context"
	"io"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
)

const (
	// minPartSize is the least that S3 takes, and so the memory of an upload.
	minPartSize = 5 << 20
	// Parts double in size after this many, since S3 takes only 10,000.
	partsPerSize = 500
)

// s3Upload sends an object of unknown size: in one request if it is small,
// and else in parts.
type s3Upload struct {
	store   *s3
	object  string
	id      string // of the multipart upload, once there is one
	parts   []minio.CompletePart
	pending []byte
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func (u *s3Upload) writer(ctx context.Context) io.Writer {
	return writerFunc(func(p []byte) (int, error) {
		if len(u.pending) >= minPartSize<<(len(u.parts)/partsPerSize) {
			if err := u.sendPart(ctx); err != nil {
				return 0, err
			}
		}
		u.pending = append(u.pending, p...)
		return len(p), nil
	})
}

// Chunks carry their own checksums, so the payload is not hashed again.
func (u *s3Upload) sendPart(ctx context.Context) error {
	client, bucket := u.store.client, u.store.bucket
	return request(ctx, len(u.pending), func(ctx context.Context) (err error) {
		if u.id == "" {
			if u.id, err = client.NewMultipartUpload(ctx, bucket, u.object, minio.PutObjectOptions{}); err != nil {
				return err
			}
		}
		part, err := client.PutObjectPart(ctx, bucket, u.object, u.id, len(u.parts)+1,
			bytes.NewReader(u.pending), int64(len(u.pending)), minio.PutObjectPartOptions{DisableContentSha256: true})
		if err != nil {
			return err
		}
		u.parts = append(u.parts, minio.CompletePart{PartNumber: part.PartNumber, ETag: part.ETag})
		u.pending = u.pending[:0]
		return nil
	})
}

func (u *s3Upload) finish(ctx context.Context) error {
	client, bucket := u.store.client, u.store.bucket
	if u.id == "" {
		return request(ctx, len(u.pending), func(ctx context.Context) error {
			_, err := client.PutObject(ctx, bucket, u.object, bytes.NewReader(u.pending), int64(len(u.pending)),
				"", "", minio.PutObjectOptions{DisableContentSha256: true})
			return err
		})
	}
	if err := u.sendPart(ctx); err != nil {
		return err
	}
	attempts := 0
	return request(ctx, len(u.parts)*minPartSize, func(ctx context.Context) error {
		attempts++
		_, err := client.CompleteMultipartUpload(ctx, bucket, u.object, u.id, u.parts, minio.PutObjectOptions{})
		if attempts > 1 && isGone(err) {
			// Perhaps only the answer to an earlier attempt was lost.
			_, err = client.StatObject(ctx, bucket, u.object, minio.StatObjectOptions{})
		}
		return err
	})
}

func isGone(err error) bool {
	return minio.ToErrorResponse(err).Code == minio.NoSuchUpload
}

// abort frees the parts if it can. DeleteAll finds those that it cannot.
func (u *s3Upload) abort(ctx context.Context) {
	if u.id == "" {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	_ = u.store.client.AbortMultipartUpload(ctx, u.store.bucket, u.object, u.id)
}

// abortUploads frees the parts that writers left when they died, which no
// listing of objects shows but which are paid for.
func (s *s3) abortUploads(ctx context.Context, prefix string) error {
	const pageSize = 1000
	var afterKey, afterID string
	for more := true; more; {
		err := request(ctx, 0, func(ctx context.Context) error {
			page, err := s.client.ListMultipartUploads(ctx, s.bucket, prefix, afterKey, afterID, "", pageSize)
			if err != nil {
				return err
			}
			for _, upload := range page.Uploads {
				if !strings.HasSuffix(upload.Key, objectEnding) {
					continue
				}
				if err := s.client.AbortMultipartUpload(ctx, s.bucket, upload.Key, upload.UploadID); err != nil && !isGone(err) {
					return err
				}
			}
			more, afterKey, afterID = page.IsTruncated, page.NextKeyMarker, page.NextUploadIDMarker
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
