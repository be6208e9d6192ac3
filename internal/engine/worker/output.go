package worker

import (
	"bytes"
	"os"
	"sync"
)

// output is a worker's standard output and error. They are a pipe, as under go
// test: code that asks whether they are a terminal must get the same answer.
type output struct {
	r, w *os.File
	keep bool

	mu      sync.Mutex
	arrived sync.Cond
	data    []byte
	ended   bool
}

// syncMark is written by the coordinator. Once that is read, so is all that the worker wrote before.
const syncMark = "\x00foxgo sync\x00"

func newOutput(keep bool) (*output, error) {
	r, w, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	o := &output{r: r, w: w, keep: keep}
	o.arrived.L = &o.mu
	go o.read()
	return o, nil
}

func (o *output) read() {
	buffer := make([]byte, 32<<10)
	for ended := false; !ended; {
		n, err := o.r.Read(buffer)
		ended = err != nil
		o.mu.Lock()
		if o.keep {
			o.data = append(o.data, buffer[:n]...)
		}
		o.ended = ended
		o.mu.Unlock()
		o.arrived.Broadcast()
	}
	closeAll(o.r)
}

// take returns what has been written since the last call.
func (o *output) take() string {
	if !o.keep {
		return ""
	}
	_, err := o.w.WriteString(syncMark)
	o.mu.Lock()
	defer o.mu.Unlock()
	for err == nil && !o.ended && !bytes.Contains(o.data, []byte(syncMark)) {
		o.arrived.Wait()
	}
	before, after, _ := bytes.Cut(o.data, []byte(syncMark))
	o.data = after
	return string(before)
}

// close lets the reader end, once the worker's children have closed the pipe too.
func (o *output) close() { closeAll(o.w) }
