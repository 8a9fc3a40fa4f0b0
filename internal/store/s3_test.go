package store

import (
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/checkpoint"
	"github.com/ludolph-cluster/ludolph/internal/loopback"
)

// The tests sign with keys of their own, and look at none of the user's.
func TestMain(m *testing.M) {
	for name, value := range loopback.S3Environment {
		if err := os.Setenv(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}

func s3URL(endpoint string) string {
	return "s3://" + loopback.Bucket + "/some/prefix?endpoint=" + endpoint
}

// relay stands before an S3 server, and lets meddle answer or spoil a request.
func relay(t *testing.T, endpoint string, meddle func(w http.ResponseWriter, r *http.Request, pass http.Handler)) string {
	t.Helper()
	target, err := url.Parse(endpoint)
	require.NoError(t, err)
	pass := httputil.NewSingleHostReverseProxy(target)
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { meddle(w, r, pass) }))
	t.Cleanup(front.Close)
	return front.URL
}

func TestS3RidesOutThrottlingAndDroppedConnections(t *testing.T) {
	t.Parallel()
	var requests, spoiled atomic.Int64
	front := relay(t, loopback.StartS3(t), func(w http.ResponseWriter, r *http.Request, pass http.Handler) {
		turn := requests.Add(1)
		if turn%5 != 0 {
			pass.ServeHTTP(w, r)
			return
		}
		switch spoiled.Add(1) % 3 {
		case 0:
			_, _ = io.Copy(io.Discard, r.Body)
			http.Error(w, "<Error><Code>SlowDown</Code></Error>", http.StatusServiceUnavailable)
		case 1: // the request never arrives
			panic(http.ErrAbortHandler)
		case 2: // it is carried out, and the answer breaks off
			answer := httptest.NewRecorder()
			pass.ServeHTTP(answer, r)
			if answer.Body.Len() > 1 {
				maps.Copy(w.Header(), answer.Header())
				w.WriteHeader(answer.Code)
				_, _ = w.Write(answer.Body.Bytes()[:answer.Body.Len()/2])
				_ = http.NewResponseController(w).Flush()
			}
			panic(http.ErrAbortHandler)
		}
	})
	s := mustOpen(t, s3URL(front), Config{})
	readsEveryRange(t, s)
	holdsLargeValues(t, s)
	require.NoError(t, s.DeleteAll(t.Context(), ""))
	requireKeys(t, s, "")
	assert.Greater(t, spoiled.Load(), int64(10))
}

func TestS3ListsInPages(t *testing.T) {
	t.Parallel()
	var pages atomic.Int64
	front := relay(t, loopback.StartS3(t), func(w http.ResponseWriter, r *http.Request, pass http.Handler) {
		if r.URL.Query().Has("continuation-token") {
			pages.Add(1)
		}
		pass.ServeHTTP(w, r)
	})
	s := mustOpen(t, s3URL(front), Config{})
	var keys []string
	for i := range 1001 {
		keys = append(keys, "many/"+strconv.Itoa(1000+i))
		put(t, s, keys[i], nil, checkpoint.PutOptions{})
	}
	requireKeys(t, s, "many", keys...)
	assert.Positive(t, pages.Load())
}

func TestS3FindsDamageAndAbandonedUploads(t *testing.T) {
	t.Parallel()
	opened := mustOpen(t, s3URL(loopback.StartS3(t)), Config{})
	s, ok := opened.(*s3)
	require.True(t, ok)
	put(t, s, "job/v", noise(1000), checkpoint.PutOptions{})
	_, err := s.client.CopyObject(t.Context(), s.bucket, s.object("job/v"), s.bucket, s.object("job/w"), nil,
		minio.CopySrcOptions{}, minio.PutObjectOptions{})
	require.NoError(t, err)
	require.ErrorIs(t, s.ReadAt(t.Context(), "job/w", make([]byte, 1), 0), checkpoint.ErrDamaged)

	_, err = s.client.NewMultipartUpload(t.Context(), s.bucket, s.object("job/x"), minio.PutObjectOptions{})
	require.NoError(t, err)
	require.NoError(t, s.DeleteAll(t.Context(), "job"))
	left, err := s.client.ListMultipartUploads(t.Context(), s.bucket, "", "", "", "", 10)
	require.NoError(t, err)
	assert.Empty(t, left.Uploads)
}

func TestS3SaysWhatIsWrongWhenItOpens(t *testing.T) {
	endpoint := loopback.StartS3(t)
	_, err := Open(t.Context(), "s3://elsewhere?endpoint="+endpoint, Config{})
	require.ErrorContains(t, err, "bucket does not exist")

	t.Setenv("AWS_SECRET_ACCESS_KEY", "not-the-secret")
	_, err = Open(t.Context(), s3URL(endpoint), Config{})
	require.ErrorContains(t, err, "signature")
	assert.NotContains(t, err.Error(), "not-the-secret")
}

// Only the list is looked at, so that no metadata service is ever contacted.
func TestInstanceRoleOnlyWhenAsked(t *testing.T) {
	for url, want := range map[string]bool{"s3://bucket/p": false, "s3://bucket/p?role=instance": true} {
		normal, err := Normalize(url, "http://localhost:9000")
		require.NoError(t, err)
		location, err := parseS3(normal, "")
		require.NoError(t, err)
		assert.Equal(t, want, slices.ContainsFunc(location.providers(), func(p credentials.Provider) bool {
			_, isRole := p.(*credentials.IAM)
			return isRole
		}))
	}
}

func TestNormalize(t *testing.T) {
	here, err := filepath.Abs("here")
	require.NoError(t, err)
	for url, want := range map[string]string{
		"nats":           "nats",
		"dir:here":       "dir:" + here,
		"s3://bucket/p/": "s3://bucket/p?endpoint=https%3A%2F%2Flocalhost%3A9000",
	} {
		got, err := Normalize(url, "localhost:9000")
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	for _, url := range []string{
		"", "dir:", "/a/path", "s3://", "s3://b", "s3://key:hunter2@bucket", "s3://bucket?secret=hunter2",
		"s3://bucket?endpoint=ftp://localhost", "s3://bucket?endpoint=http://key:hunter2@localhost",
	} {
		_, err := Normalize(url, "localhost:9000")
		require.Error(t, err, url)
		assert.NotContains(t, err.Error(), "hunter2")
	}
}
