// Package digest is like the engine's, for HTTP/2. Its certificate is ECDSA, so
// the handshake's length is random.
package digest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"math/big"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"testing"
	"time"
)

var (
	executions, sum uint32
	certificate     tls.Certificate
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestMain(m *testing.M) {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{SerialNumber: big.NewInt(1), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().AddDate(1, 0, 0)}
	// Each process has its own length. Unlike a signature's, these are sure to cross the edge of a buffer.
	template.Subject.CommonName = strings.Repeat("x", os.Getpid()%8*700)
	certificate = tls.Certificate{PrivateKey: key, Certificate: [][]byte{must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))}}
	m.Run()
	fmt.Fprintln(must(os.OpenFile(os.Getenv("DIGEST"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666)), executions, sum)
}

func TestHTTP2(t *testing.T) {
	var mu sync.Mutex
	hash := uint32(1)
	note := func(text string) {
		mu.Lock()
		defer mu.Unlock()
		for _, b := range []byte(text) {
			hash = (hash ^ uint32(b)) * 16777619
		}
	}
	s := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		note(r.URL.Path)
		io.Copy(w, r.Body)
	}))
	s.EnableHTTP2, s.TLS = true, &tls.Config{Certificates: []tls.Certificate{certificate}}
	s.Config.ConnState = func(_ net.Conn, state http.ConnState) { note(state.String()) }
	s.StartTLS()
	var wg sync.WaitGroup
	for i := range 3 {
		wg.Go(func() {
			r := must(s.Client().Post(fmt.Sprint(s.URL, "/", i), "text/plain", strings.NewReader(fmt.Sprint(i))))
			defer r.Body.Close()
			if r.ProtoMajor != 2 {
				t.Error(r.Proto)
			}
			note(string(must(io.ReadAll(r.Body))))
		})
	}
	wg.Wait()
	s.Close()
	mu.Lock()
	defer mu.Unlock()
	executions++
	sum += hash
}
