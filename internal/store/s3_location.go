package store

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"github.com/minio/minio-go/v7/pkg/s3utils"
)

const amazonEndpoint = "https://s3.amazonaws.com"

// s3Location is s3://BUCKET/PREFIX?endpoint=URL&region=NAME&role=instance.
type s3Location struct {
	bucket   string
	prefix   string
	endpoint *url.URL
	region   string
	// instanceRole allows asking the machine's metadata service for credentials.
	instanceRole bool
}

// parseS3 never repeats its input in an error, since people put secrets there.
func parseS3(text, endpoint string) (s3Location, error) {
	parsed, err := url.Parse(text)
	if err != nil {
		return s3Location{}, errors.New("--store is not of the form s3://BUCKET/PREFIX")
	}
	query := parsed.Query()
	location := s3Location{
		bucket:       parsed.Host,
		prefix:       strings.Trim(parsed.Path, "/"),
		region:       query.Get("region"),
		instanceRole: query.Get("role") == "instance",
	}
	for name := range query {
		if name != "endpoint" && name != "region" && (name != "role" || !location.instanceRole) {
			return s3Location{}, errors.New("--store s3:// takes only the options endpoint=URL, region=NAME and role=instance")
		}
	}
	endpoint = cmp.Or(query.Get("endpoint"), endpoint, os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"), amazonEndpoint)
	if !strings.Contains(endpoint, "://") {
		endpoint = "https://" + endpoint
	}
	location.endpoint, err = url.Parse(strings.TrimSuffix(endpoint, "/"))
	if err != nil || location.endpoint.Host == "" || location.endpoint.Path != "" || location.endpoint.RawQuery != "" ||
		location.endpoint.Scheme != "http" && location.endpoint.Scheme != "https" {
		return s3Location{}, errors.New("--s3-endpoint is not of the form https://HOST:PORT or http://HOST:PORT")
	}
	if parsed.User != nil || location.endpoint.User != nil {
		return s3Location{}, errors.New("S3 credentials go in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, not in a URL")
	}
	if err := s3utils.CheckValidBucketName(location.bucket); err != nil {
		return s3Location{}, fmt.Errorf("--store s3://BUCKET/PREFIX: %w", err)
	}
	return location, nil
}

func (l s3Location) String() string {
	query := url.Values{"endpoint": {l.endpoint.String()}}
	if l.region != "" {
		query.Set("region", l.region)
	}
	if l.instanceRole {
		query.Set("role", "instance")
	}
	return (&url.URL{Scheme: "s3", Host: l.bucket, Path: "/" + l.prefix, RawQuery: query.Encode()}).String()
}

func (l s3Location) providers() []credentials.Provider {
	providers := []credentials.Provider{&credentials.EnvAWS{}, &credentials.EnvMinio{}, &credentials.FileAWSCredentials{}}
	if l.instanceRole {
		providers = append(providers, &credentials.IAM{})
	}
	return providers
}

func (l s3Location) client() (*minio.Core, error) {
	return minio.NewCore(l.endpoint.Host, &minio.Options{
		Creds:  credentials.NewChainCredentials(l.providers()),
		Secure: l.endpoint.Scheme == "https",
		Region: cmp.Or(l.region, os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION")),
		// This package retries, which also covers a download that breaks off.
		MaxRetries: 1,
	})
}
