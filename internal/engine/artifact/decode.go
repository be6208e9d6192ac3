package artifact

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/files"
)

// MaxRecordSize is the size in bytes of the largest replay file that is read.
const MaxRecordSize = 16 << 20

const (
	fixWrongFile = `give the file that a finding names after "replay:"`
	fixDamage    = `restore it, or delete it and run "foxgo test" to find the failure again`
)

// ReadFile reads a replay file. Its errors name the file, the cause and the fix.
func ReadFile(path string) (Record, error) {
	data, err := files.ReadAtMost(path, MaxRecordSize+1)
	if err != nil {
		if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
			err = pathErr.Err
		}
		return Record{}, fmt.Errorf("%s: cannot read the replay file: %w; %s", path, err, fixWrongFile)
	}
	r, err := Decode(data)
	if err != nil {
		return Record{}, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

// Decode parses the content of a replay file. Its errors name the cause and the fix.
func Decode(data []byte) (Record, error) {
	if len(data) > MaxRecordSize {
		return Record{}, fmt.Errorf("too large for a replay file: the limit is %d MiB; %s", MaxRecordSize>>20, fixWrongFile)
	}
	o, err := parseFile(files.ToUTF8(data))
	if err != nil {
		return Record{}, err
	}
	if optional[string](o, "format") != formatName {
		return Record{}, fmt.Errorf(`not a replay file: it lacks "format": %q; %s`, formatName, fixWrongFile)
	}
	version := need[int](o, "version")
	switch {
	case version > formatVersion:
		return Record{}, fmt.Errorf("the replay file is of version %d, and this foxgo reads up to version %d; install a newer foxgo", version, formatVersion)
	case version < 1:
		o.reject("version", "is %d, and versions start at 1", version)
	}
	r := decodeRecord(o)
	if version == 1 {
		r.Failure.Schedule.Rules = 1
		for i := range r.Prelude {
			r.Prelude[i].Schedule.Rules = 1
		}
	}
	if *o.err != nil {
		return Record{}, damaged(*o.err)
	}
	return r, nil
}

func damaged(cause error) error {
	return fmt.Errorf("damaged replay file: %w; %s", cause, fixDamage)
}

// parseFile checks the syntax, and tells a damaged replay file from some other file.
func parseFile(data []byte) (*object, error) {
	o := &object{err: new(error)}
	text := bytes.TrimSpace(data)
	if len(text) == 0 {
		return nil, damaged(errors.New("it is empty"))
	}
	dec := json.NewDecoder(bytes.NewReader(data))
	err := dec.Decode(&o.fields)
	var syntax *json.SyntaxError
	switch {
	case text[0] != '{' && !bytes.Contains(text, []byte(`"format": "`+formatName+`"`)):
		return nil, fmt.Errorf("not a replay file: it is not a JSON object; %s", fixWrongFile)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, damaged(errors.New("it is cut short"))
	case errors.As(err, &syntax):
		return nil, damaged(fmt.Errorf("line %d is not valid JSON (%w)", lineAt(data, syntax.Offset), err))
	case err != nil:
		return nil, damaged(errors.New("it is not a JSON object"))
	case len(bytes.TrimSpace(data[dec.InputOffset():])) > 0:
		return nil, damaged(fmt.Errorf("text follows its end, which is on line %d", lineAt(data, dec.InputOffset())))
	case !utf8.Valid(data):
		return nil, errors.New("the replay file is neither UTF-8 nor UTF-16; save it as UTF-8")
	}
	return o, nil
}

func lineAt(data []byte, offset int64) int {
	return 1 + bytes.Count(data[:min(max(offset, 0), int64(len(data)))], []byte("\n"))
}

func decodeRecord(o *object) Record {
	r := Record{
		Package:    need[string](o, "package"),
		Test:       need[string](o, "test"),
		Run:        optional[string](o, "run"),
		Skip:       optional[string](o, "skip"),
		Flags:      optional[[]string](o, "flags"),
		Tests:      optional[[]string](o, "tests"),
		Invocation: decodeInvocation(o),
		Seed:       o.seed("seed"),
		Stall:      o.duration("stall"),
		Leaks:      need[string](o, "leaks"),
		Failure:    decodeFailure(o.child("failure")),
	}
	switch {
	case r.Package == "":
		o.reject("package", "is empty")
	case strings.HasPrefix(r.Package, "-"):
		o.reject("package", "is %s, which is not an import path", excerpt(r.Package))
	case r.Test == "":
		o.reject("test", "is empty")
	}
	switch r.Leaks {
	case "", "auto", "fail", "ignore":
	default:
		o.reject("leaks", "is %s, not auto, fail or ignore", excerpt(r.Leaks))
	}
	epoch := need[string](o, "epoch")
	t, err := time.Parse(time.RFC3339Nano, epoch)
	r.Epoch = t.UTC()
	if err != nil || r.Epoch.Year() < 0 || r.Epoch.Year() > 9999 {
		o.reject("epoch", "is %s, not a time such as 2000-01-01T00:00:00Z", excerpt(epoch))
	}
	r.Failure.Schedule = decodeSchedule(o.child("schedule"))
	for _, e := range o.children("prelude") {
		r.Prelude = append(r.Prelude, Earlier{need[string](e, "test"), decodeSchedule(e.child("schedule"))})
		e.end()
	}
	if payload := optional[json.RawMessage](o, "payload"); payload != nil {
		var b bytes.Buffer
		_ = json.Compact(&b, payload) // parseFile has checked the syntax
		r.Payload = b.Bytes()
	}
	o.end()
	return r
}

func decodeInvocation(o *object) *Invocation {
	if !o.has("timeout") && !o.has("args") && !o.has("verbose") {
		return nil
	}
	i := &Invocation{Args: optional[[]string](o, "args"), Verbose: optional[bool](o, "verbose"), Timeout: o.duration("timeout")}
	for _, arg := range i.Args {
		// A replay file may come from anyone, and those flags can write files.
		if strings.HasPrefix(strings.TrimLeft(arg, "-"), "test.") && arg[0] == '-' {
			o.reject("args", "holds %s, which is a flag of go test", excerpt(arg))
		}
	}
	return i
}

func decodeFailure(o *object) api.Failure {
	f := api.Failure{
		Kind:        need[string](o, "kind"),
		Key:         need[string](o, "key"),
		Message:     need[string](o, "message"),
		Execution:   o.count("execution"),
		Preemptions: o.count("preemptions"),
		Steps:       o.count("steps"),
	}
	switch f.Kind {
	case api.Failed, api.Panic, api.Deadlock, api.Livelock, api.Leak, api.DataRace, api.Crash, api.Timeout, api.Obstructed, api.NotLinearizable:
	default:
		o.reject("kind", "is %s, which is not a kind of finding", excerpt(f.Kind))
	}
	if strings.HasPrefix(f.Key, `"`) {
		var err error
		if f.Key, err = strconv.Unquote(f.Key); err != nil {
			o.reject("key", "starts with a quote but is not a Go string")
		}
	}
	o.end()
	return f
}
