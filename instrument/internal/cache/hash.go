package cache

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash"
	"io"
	"os"
	"regexp"
	"sync"
)

// A Key names an entry.
type Key string

const keyLength = 32

// A Hash computes a Key from a sequence of strings.
type Hash struct{ h hash.Hash }

// NewHash returns a hash that begins with words.
func NewHash(words ...string) Hash { return Hash{sha256.New()}.Add(words...) }

// Add appends words.
func (h Hash) Add(words ...string) Hash {
	for _, word := range words {
		h.Bytes([]byte(word))
	}
	return h
}

// Bytes appends data, as one word.
func (h Hash) Bytes(data []byte) Hash {
	h.h.Write(binary.AppendUvarint(nil, uint64(len(data))))
	h.h.Write(data)
	return h
}

// Key returns the key of all that was appended.
func (h Hash) Key() Key { return Key(hex.EncodeToString(h.h.Sum(nil))[:keyLength]) }

// Program returns a word that differs between builds of the running program.
// Keys that include it make a version for the entries' formats unnecessary.
func Program() (string, error) { return program() }

var program = sync.OnceValues(func() (string, error) {
	path, err := os.Executable()
	if err == nil {
		var id string
		if id, err = identify(path); err == nil {
			return id, nil
		}
	}
	return "", fmt.Errorf("cannot read foxgo's own executable: %w", err)
})

// identify returns the build ID that the linker puts near the start of an
// executable, or failing that the much slower hash of the whole file.
func identify(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = f.Close() }()
	head, err := io.ReadAll(io.LimitReader(f, 32<<10))
	if err != nil {
		return "", err
	}
	if id := regexp.MustCompile(`([\w-]{20}/){3}[\w-]{20}`).Find(head); id != nil {
		return string(id), nil
	}
	h := NewHash().Bytes(head)
	_, err = io.Copy(h.h, f)
	return string(h.Key()), err
}
