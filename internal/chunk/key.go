package chunk

import (
	"fmt"
	"regexp"
)

const maxKeyLength = 200

// These characters mean nothing special in a path, a subject or a URL.
var keyPattern = regexp.MustCompile(`^[\w-]+(/[\w-]+)*$`)

// CheckKey reports whether key can name a value, or a group of values, in
// every store.
func CheckKey(key string) error {
	if len(key) > maxKeyLength || !keyPattern.MatchString(key) {
		return fmt.Errorf("%.*q is not a key: use up to %d letters, digits, '-' and '_', in parts joined by '/'",
			maxKeyLength, key, maxKeyLength)
	}
	return nil
}

// CheckPrefix is CheckKey, but allows the empty prefix that every key has.
func CheckPrefix(prefix string) error {
	if prefix == "" {
		return nil
	}
	return CheckKey(prefix)
}
