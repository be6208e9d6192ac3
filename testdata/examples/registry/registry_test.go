package registry

import (
	"io"
	"net/http"
	"testing"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness"
)

// Every execution of every test uses this store, each under names of its own.
var store Store

var names = []string{"a", "b"}

type client struct {
	http http.Client
	env  *harness.Env
}

// serve starts a server for one execution.
func serve(env *harness.Env, handler http.Handler) *client {
	listener := make(pipes)
	server := &http.Server{Handler: handler}
	go func() { _ = server.Serve(listener) }()
	env.Cleanup(func() {
		_ = server.Close()
		for _, name := range names {
			store.owners.Delete("/" + env.Key(name))
		}
	})
	return &client{http.Client{Transport: &http.Transport{DialContext: listener.dial, DisableKeepAlives: true}}, env}
}

func (c *client) do(method, name, query string) (status int, body string) {
	request := must(http.NewRequest(method, "http://registry.test/"+c.env.Key(name)+query, nil))
	response := must(c.http.Do(request))
	defer func() { _ = response.Body.Close() }()
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type claim struct{ name, owner string }

func (c *client) claim(a claim) int {
	status, _ := c.do(http.MethodPut, a.name, "?owner="+a.owner)
	return status
}

func (c *client) owner(name string) string {
	_, owner := c.do(http.MethodGet, name, "")
	return owner
}

func (c *client) release(name string) { c.do(http.MethodDelete, name, "") }

// owners is the model.
type owners map[string]string

func (o owners) claim(a claim) int {
	if o[a.name] != "" {
		return http.StatusConflict
	}
	o[a.name] = a.owner
	return http.StatusCreated
}

func (o owners) owner(name string) string { return o[name] }

func (o owners) release(name string) { delete(o, name) }

func check(t *testing.T, service func(*Store) http.Handler) {
	t.Parallel()
	m := harness.NewWithModel(
		func(env *harness.Env) *client { return serve(env, service(&store)) },
		func() owners { return owners{} })

	name := rapid.SampledFrom(names)
	claims := rapid.Custom(func(t *rapid.T) claim {
		return claim{name.Draw(t, "name"), rapid.SampledFrom([]string{"x", "y"}).Draw(t, "owner")}
	})
	itself := func(name string) string { return name }
	harness.CallWith(m, "Claim", claims, (*client).claim, owners.claim).Key(func(a claim) string { return a.name }).Weight(2)
	harness.CallWith(m, "Owner", name, (*client).owner, owners.owner).Key(itself)
	harness.DoWith(m, "Release", name, (*client).release, owners.release).Key(itself).Idempotent()

	// Requests are slow beside method calls, so the search is shorter than the default.
	m.Check(t, harness.Programs(100), harness.Schedules(10), harness.Prefix(0, 2))
}

func TestBuggy(t *testing.T) { check(t, Buggy) }

func TestFixed(t *testing.T) { check(t, Fixed) }
