package command

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/files"
	"github.com/foxgo/foxgo/internal/engine/words"
	"github.com/foxgo/foxgo/internal/goflag"
	"github.com/foxgo/foxgo/internal/probe"
	"github.com/foxgo/foxgo/internal/terminal"
)

// Probing is the flags that only "foxgo probe" has.
type Probing struct {
	Allow []string
	Write bool
}

// Probe is "foxgo probe".
func Probe(ctx context.Context, r *Request, flags Probing) error {
	s, err := r.settings()
	if err != nil {
		return err
	}
	env, all, err := r.loadProbes(ctx, r.Patterns, flags.Allow)
	if err != nil {
		return err
	}
	r.listOmissions(all)
	probed := slices.DeleteFunc(all, func(p *probe.Package) bool { return len(p.Subjects) == 0 })
	if len(probed) == 0 {
		r.say("no type was probed")
		return nil
	}
	if i := slices.IndexFunc(probed, func(p *probe.Package) bool { return !p.Module.Main }); s.Save && i >= 0 {
		return fmt.Errorf("--save would write in %s, which is a dependency; keep its findings with --write or --artifacts", probed[i].Path)
	}
	w, leave, err := r.enterWorkspace(env, s, probed)
	if err != nil {
		return err
	}
	defer leave()
	r.Patterns = nil
	for _, p := range probed {
		r.Patterns = append(r.Patterns, p.TestPath())
		if !p.Module.Main {
			r.Deps = append(r.Deps, p.Module.Path+"/...")
		} else if err := copySaved(p.Dir, w.Dir(p)); err != nil {
			return err
		}
	}
	slices.Sort(r.Deps)
	r.Deps = slices.Compact(r.Deps)

	var statuses []config.Status
	r.Ended = func(all []config.Status) { statuses = all }
	verdict := Test(ctx, r)
	if verdict != nil && !errors.Is(verdict, Found) {
		return verdict
	}
	for _, p := range probed {
		if s.Save {
			err = errors.Join(err, copySaved(w.Dir(p), p.Dir))
		}
		if flags.Write {
			err = errors.Join(err, r.keep(p, statuses))
		}
	}
	if err != nil {
		return err
	}
	return verdict
}

func (r *Request) loadProbes(ctx context.Context, patterns, allow []string) (probe.Env, []*probe.Package, error) {
	if r.buildFlags().Value("modfile") != "" {
		return probe.Env{}, nil, errors.New("probes are built in a workspace, which allows no -modfile; leave it out")
	}
	env, err := probe.ReadEnv(ctx)
	if err != nil {
		return env, nil, err
	}
	progress := terminal.Show(r.Stderr, func() string { return "foxgo: looking for concurrent types" })
	defer progress.Stop()
	all, err := probe.Load(ctx, env, probe.Options{Patterns: patterns, BuildFlags: readOnly(r.Build), Allow: allow})
	return env, all, err
}

func (r *Request) buildFlags() goflag.List {
	return slices.Concat(goflag.Split(os.Getenv("GOFLAGS")), r.Build)
}

// enterWorkspace makes the go command use a workspace with the probes of some packages.
func (r *Request) enterWorkspace(env probe.Env, s config.Settings, probed []*probe.Package) (w *probe.Workspace, leave func(), err error) {
	dir, err := os.MkdirTemp("", "foxgo-probe-")
	if err != nil {
		return nil, nil, err
	}
	leave = func() { _ = os.RemoveAll(dir) }
	w, err = probe.NewWorkspace(env, dir, s.Cache, probed)
	if err == nil {
		err = os.Setenv("GOWORK", w.File)
	}
	if err != nil {
		leave()
		return nil, nil, err
	}
	if r.buildFlags().Value("mod") != "" {
		r.Build = append(r.Build.Without("mod"), "-mod=readonly") // the only mode of a workspace without a vendor directory
	}
	r.Go = slices.Insert(r.Go, 0, "-vet=off")
	return w, leave, nil
}

// enterProbe prepares the replay of a probe's finding.
func (r *Request) enterProbe(ctx context.Context, s config.Settings, target string, record artifact.Record) (leave func(), err error) {
	env, all, err := r.loadProbes(ctx, []string{target}, probe.PayloadOf(record).Named)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(all[0].Subjects, func(s *probe.Subject) bool { return s.TestName() == record.Test }) {
		return nil, fmt.Errorf("nothing was replayed: foxgo probe no longer makes %s for %s; run it to see why", record.Test, target)
	}
	_, leave, err = r.enterWorkspace(env, s, all)
	return leave, err
}

func (r *Request) listOmissions(all []*probe.Package) {
	dangerous := false
	for _, p := range all {
		for _, o := range p.LeftOut {
			r.say("left out %s: %s", o.What, o.Why)
			dangerous = dangerous || o.Dangerous()
		}
		if len(p.Sequential) > 0 {
			r.say("left out of %s, as not meant for concurrent use: %s", p.Name, strings.Join(p.Sequential, ", "))
		}
	}
	if dangerous {
		r.say("to have one of these called with invented arguments, name it with --allow")
	}
}

// copySaved copies the probes' saved findings from one package's directory to another's.
func copySaved(from, to string) error {
	saved := filepath.Join("testdata", "foxgo")
	entries, _ := os.ReadDir(filepath.Join(from, saved)) // there may be none
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), probe.TestPrefix) {
			continue
		}
		data, err := os.ReadFile(filepath.Join(from, saved, entry.Name()))
		if err == nil {
			err = files.Replace(filepath.Join(to, saved, entry.Name()), data)
		}
		if err != nil {
			return fmt.Errorf("cannot copy a saved finding: %w", err)
		}
	}
	return nil
}

// keep is --write, for one package.
func (r *Request) keep(p *probe.Package, statuses []config.Status) error {
	var found []artifact.Record
	for _, status := range statuses {
		for _, t := range status.Tests {
			for _, f := range t.Findings {
				if record, err := artifact.ReadFile(f.Replay); err == nil { // the report has said so if it was not written
					found = append(found, record)
				}
			}
		}
	}
	kept, err := p.Keep(found)
	if err != nil {
		return err
	}
	if len(kept.Added) > 0 {
		r.say("added to %s: %s; the checks import %s, so go.mod must require foxgo", nearby(kept.File), strings.Join(kept.Added, ", "), probe.HarnessPath)
	}
	if len(kept.Present) > 0 {
		r.say("kept as they are in %s: %s", nearby(filepath.Dir(kept.File)), strings.Join(kept.Present, ", "))
	}
	if kept.Unwritten > 0 {
		r.say("%s of %s cannot be put as plain calls; the check finds them again", words.Count(kept.Unwritten, "finding"), p.Name)
	}
	return nil
}
