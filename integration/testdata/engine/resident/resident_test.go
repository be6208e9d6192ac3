// Package resident has goroutines that are older than its tests. Package
// verdicts describes the comments.
package resident

import (
	"net/http"
	"net/http/httptest"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var (
	jobs   = make(chan func())
	beats  atomic.Int64
	server *httptest.Server
)

func init() {
	for range 2 {
		go func() {
			for job := range jobs {
				job()
			}
		}()
	}
}

func TestMain(m *testing.M) {
	go func() {
		for range time.Tick(100 * time.Millisecond) {
			beats.Add(1)
		}
	}()
	server = httptest.NewServer(http.NotFoundHandler())
	code := m.Run()
	server.Close()
	os.Exit(code)
}

// fails: lost(?s:.*)1 preemption
func TestRaceBetweenWorkersFromInit(t *testing.T) {
	n := 0
	var wg sync.WaitGroup
	wg.Add(2)
	for range 2 {
		jobs <- func() { n++; wg.Done() }
	}
	if wg.Wait(); n != 2 {
		t.Fatal("lost")
	}
}

func TestTickerFromTestMain(t *testing.T) {
	before := beats.Load()
	jobs <- func() {}
	if time.Sleep(350 * time.Millisecond); beats.Load()-before != 3 {
		t.Fatal(beats.Load() - before)
	}
}

func TestServerFromTestMain(t *testing.T) {
	client := http.Client{Timeout: 5 * time.Second}
	reply, err := client.Get(server.URL)
	if err != nil || reply.StatusCode != http.StatusNotFound {
		t.Fatal(reply, err)
	}
	reply.Body.Close()
}
