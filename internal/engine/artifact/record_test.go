package artifact

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/seeded"
)

// version1 is what testdata/version1.json holds. Neither may ever change:
// users keep such files in their repositories.
func version1() Record {
	return Record{
		Package: "example.com/shop", Test: "TestShop", Run: "TestShop/café", Skip: "slow",
		Flags: []string{"--deps=example.com/pool/...", "-race"},
		Seed:  math.MaxUint64,
		Epoch: time.Date(2026, 3, 1, 12, 0, 0, 5, time.UTC), Stall: 50 * time.Microsecond,
		Leaks:   "auto",
		Prelude: []Earlier{{"TestOpen", api.Schedule{Seed: 4, Rules: 1}}},
		Failure: api.Failure{
			Kind: api.Failed, Key: "shop_test.go:26", Message: "got <1>,\nwant 2", Execution: 3, Preemptions: 1, Steps: 41,
			Schedule: api.Schedule{
				Seed: 1<<53 + 1, Rules: 1,
				Turns: []api.Turn{
					{G: 2, Step: api.Blocked}, {G: 5, Step: 12, Site: 0x9f3}, {G: api.Clock, Step: api.Blocked},
					{G: math.MaxUint32, Mark: 2, Step: 0},
				},
				Picks: []api.Pick{{G: 5, Nth: 0, Case: 1}},
			},
		},
		Payload: json.RawMessage(`{"branches":[[1,2],[18446744073709551615]]}`),
	}
}

func fixture(t testing.TB) string {
	data, err := os.ReadFile("testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func asUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestVersion1(t *testing.T) {
	text := fixture(t)
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	var compact bytes.Buffer
	if err := json.Compact(&compact, []byte(text)); err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"as written":         text,
		"one line":           compact.String(),
		"CRLF":               crlf,
		"BOM":                "\ufeff" + crlf,
		"UTF-16LE":           asUTF16(binary.LittleEndian, "\ufeff"+crlf),
		"UTF-16BE":           asUTF16(binary.BigEndian, "\ufeff"+crlf),
		"UTF-16 without BOM": asUTF16(binary.LittleEndian, crlf),
	} {
		if got, err := Decode([]byte(text)); err != nil || !reflect.DeepEqual(got, version1()) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
	r := version1()
	if got, err := Decode(r.Encode()); err != nil || !reflect.DeepEqual(got, r) {
		t.Errorf("written again, it is %+v, %v", got, err)
	}
}

// version2 is what testdata/version2.json holds. Neither may ever change.
func version2() Record {
	r := version1()
	r.Invocation = &Invocation{Args: []string{"-n=2", "input"}, Verbose: true, Timeout: 10 * time.Minute}
	r.Tests, r.Prelude, r.Payload = []string{"TestStock", "TestShop"}, nil, nil
	r.Failure.Schedule = api.Schedule{
		Seed:  7,
		Turns: []api.Turn{{G: 5, Step: 12, Site: 0x9f3, Visit: 2}, {G: api.Clock, Step: api.Pause}, {G: 2, Step: api.Blocked}},
		Picks: []api.Pick{{G: api.Clock, Nth: 1, Case: 1}},
		Paces: []api.Pace{{Site: 0xa1, Nanos: 4000}},
	}
	return r
}

func TestVersion2(t *testing.T) {
	data, err := os.ReadFile("testdata/version2.json")
	text, r := strings.ReplaceAll(string(data), "\r\n", "\n"), version2()
	if got, err2 := Decode(data); err != nil || err2 != nil || !reflect.DeepEqual(got, r) {
		t.Errorf("got %+v, %v, %v", got, err, err2)
	}
	if string(r.Encode()) != text {
		t.Errorf("the encoding has changed without a new version:\n%s", r.Encode())
	}
	if _, err := Decode([]byte(strings.Replace(text, "-n=2", "-test.cpuprofile=x", 1))); err == nil || !strings.Contains(err.Error(), "a flag of go test") {
		t.Errorf("with a flag of go test among the arguments: %v", err)
	}
}

func TestRoundTrip(t *testing.T) {
	r := version1()
	count := rapid.IntMin(0)
	turn := rapid.Custom(func(t *rapid.T) api.Turn {
		return api.Turn{
			G: rapid.Uint32().Draw(t, "g"), Mark: rapid.Uint32().Draw(t, "mark"),
			Step: rapid.IntMin(api.Blocked).Draw(t, "step"), Site: rapid.Uint32().Draw(t, "site"), Visit: rapid.Uint32().Draw(t, "visit"),
		}
	})
	pick := rapid.Custom(func(t *rapid.T) api.Pick {
		return api.Pick{G: rapid.Uint32().Draw(t, "g"), Nth: count.Draw(t, "nth"), Case: count.Draw(t, "case")}
	})
	seeded.Check(t, func(t *rapid.T) {
		r.Seed = rapid.Uint64().Draw(t, "seed")
		r.Stall = time.Duration(rapid.Int64Min(0).Draw(t, "stall"))
		r.Failure.Key = rapid.SampledFrom([]string{"", `"`}).Draw(t, "quote") + string(rapid.SliceOf(rapid.Byte()).Draw(t, "key"))
		r.Failure.Schedule = api.Schedule{
			Seed:  rapid.Uint64().Draw(t, "schedule's seed"),
			Turns: rapid.SliceOfN(turn, 1, 20).Draw(t, "turns"),
			Picks: rapid.SliceOfN(pick, 1, 5).Draw(t, "picks"),
		}
		if got, err := Decode(r.Encode()); err != nil || !reflect.DeepEqual(got, r) {
			t.Fatalf("got %+v, %v\nfrom %s", got, err, r.Encode())
		}
	})
}

func TestDamage(t *testing.T) {
	text := fixture(t)
	edit := func(old, new string) string {
		if !strings.Contains(text, old) {
			t.Fatalf("the fixture lacks %s", old)
		}
		return strings.Replace(text, old, new, 1)
	}
	for _, c := range []struct{ content, want string }{
		{"", "it is empty; restore it"},
		{text[:len(text)/2], "it is cut short; restore it"},
		{text + text, "text follows its end"},
		{"<<<<<<< HEAD\n" + text, "damaged replay file: line 1 is not valid JSON"},
		{edit(`"leaks": "auto",`, `"leaks": "auto"`), "line 16 is not valid JSON"},
		{"package main\n", "not a replay file"},
		{"[1]", "not a replay file"},
		{"null", "not a replay file"},
		{`{"Replace": {}, "version": 3}`, "not a replay file"},
		{edit(`"version": 1`, `"version": 3, "novel": true`), "of version 3, and this foxgo reads up to version 2; install a newer foxgo"},
		{edit(`"version": 1`, `"version": 0`), `"version" is 0`},
		{edit(`"version": 1`, `"version": "1"`), `"version" is not a whole number`},
		{edit(`"version": 1,`, ""), `"version" is missing`},
		{edit(`"test": "TestShop",`, ""), `"test" is missing`},
		{edit(`"test": "TestShop"`, `"test": null`), `"test" is missing`},
		{edit(`"test": "TestShop"`, `"test": ""`), `"test" is empty`},
		{edit(`"example.com/shop"`, `"-exec=x"`), "not an import path"},
		{edit(`"skip"`, `"skipp"`), `"skipp" is not a field of version 2`},
		{edit(`"-race"`, `7`), `"flags" is not a list of strings`},
		{edit(`"18446744073709551615"`, `18446744073709551615`), `"seed" is not a string`},
		{edit(`"18446744073709551615"`, `"18446744073709551616"`), "at most 64 bits"},
		{edit(`"50us"`, `"-1s"`), `"stall" is "-1s", not a duration`},
		{edit(`2026-03-01T`, `March `), `"epoch" is`},
		{edit(`"auto"`, `"often"`), "not auto, fail or ignore"},
		{edit(`"test failure"`, `"oops"`), `"failure.kind" is "oops"`},
		{edit(`"steps": 41`, `"steps": -1`), `"failure.steps" is negative`},
		{edit(`"key": "`, `"key": "\"`), `"failure.key" starts with a quote`},
		{edit(`g5+12`, `g5+x`), `"schedule.turns" holds "g5+x@9f3", which is not a turn`},
		{edit(`g5#0=1`, `g5#0`), "which is not a pick"},
		{edit(`g5+12`, `g5+13`), `"schedule.check" does not match`},
		{edit(` clock`, ``), `"schedule.check" does not match`},
		{edit(`"seed": "4"`, `"seed": "5"`), `"prelude[0].schedule.check" does not match`},
		{edit("é", "\xe9"), "save it as UTF-8"},
		{text + strings.Repeat(" ", MaxRecordSize), "the limit is 16 MiB"},
	} {
		file := filepath.Join(t.TempDir(), "saved.json")
		if err := os.WriteFile(file, []byte(c.content), 0o644); err != nil {
			t.Fatal(err)
		}
		_, err := ReadFile(file)
		if err == nil || !strings.HasPrefix(err.Error(), file+": ") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v\nwant the file's name and %q", err, c.want)
		}
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	text := strings.TrimSpace(fixture(t))
	for n := range len(text) {
		if _, err := Decode([]byte(text[:n])); err == nil || !strings.HasPrefix(err.Error(), "damaged replay file") {
			t.Fatalf("the first %d bytes: got %v", n, err)
		}
	}
}

func TestUnreadableFile(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "absent.json")} {
		if _, err := ReadFile(path); err == nil || !strings.HasPrefix(err.Error(), path+": cannot read") || strings.Count(err.Error(), path) != 1 {
			t.Errorf("got %v", err)
		}
	}
}

func TestMessagesLoseTheMachinesPaths(t *testing.T) {
	for message, want := range map[string]string{
		"at /home/u/shop/shop.go:18 and (/tmp/b.go:2)":    "at shop.go:18 and (b.go:2)",
		"f()\n\t/Users/u/My Code/shop.go:18 +0x44\n":      "f()\n\tshop.go:18 +0x44\n",
		"f()\n      C:\\Program Files\\Go\\src\\x.go:7\n": "f()\n      x.go:7\n",
		"shop.go:18: got 1/2":                             "shop.go:18: got 1/2",
		strings.Repeat("界", 1000):                         strings.Repeat("界", maxMessage/3) + "...",
	} {
		r := version1()
		r.Failure.Message = message
		if got, err := Decode(r.Encode()); err != nil || got.Failure.Message != want {
			t.Errorf("got %q, %v; want %q", got.Failure.Message, err, want)
		}
	}
}

func TestFileName(t *testing.T) {
	safe := regexp.MustCompile(`^[A-Za-z0-9_]{1,60}-[0-9a-f]{10}\.json$`)
	seen := map[string]bool{}
	for _, test := range []string{"TestShop", "Testshop", "TestShop/a:b*?#2", "TestShop/a:b*?#3", "../../x", "", "NUL", "Test界", strings.Repeat("x", 500)} {
		r := version1()
		r.Test = test
		name := r.FileName()
		if !safe.MatchString(name) || seen[strings.ToLower(name)] || name != r.FileName() {
			t.Errorf("%q gets the name %q", test, name)
		}
		seen[strings.ToLower(name)] = true
	}
}

// FuzzDecode checks that nothing crashes the reader, and that what it accepts survives saving.
func FuzzDecode(f *testing.F) {
	text := fixture(f)
	f.Add([]byte(text))
	f.Add([]byte(asUTF16(binary.LittleEndian, "\ufeff"+text)))
	f.Add([]byte(`{"format": "foxgo replay", "version": 1, "prelude": [{}, null]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := Decode(data)
		if err != nil {
			return
		}
		again, err := Decode(r.Encode())
		if r.Failure.Message = again.Failure.Message; len(r.Flags) == 0 {
			r.Flags = nil
		}
		if err != nil || !reflect.DeepEqual(again, r) {
			t.Fatalf("got %+v, %v; want %+v", again, err, r)
		}
	})
}

func TestExampleInTheDocsIsRead(t *testing.T) {
	page, err := os.ReadFile("../../../docs/replay.md")
	_, rest, _ := strings.Cut(string(page), "```json")
	example, _, _ := strings.Cut(rest, "```")
	if r, decodeErr := Decode([]byte(example)); err != nil || decodeErr != nil || r.Failure.Preemptions != 1 {
		t.Errorf("got %+v, %v, %v", r, err, decodeErr)
	}
}
