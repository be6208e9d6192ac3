// Package registry is an HTTP service in which the first to claim a name owns it.
//
//	PUT    /NAME?owner=O   201, or 409 if the name is taken
//	GET    /NAME           200 with the owner, or 404
//	DELETE /NAME           204
package registry

import (
	"fmt"
	"net/http"
	"sync"
)

// A Store holds the owner of each name. It stands for a database, which many
// servers share and which outlives them.
type Store struct{ owners sync.Map }

// Buggy returns a service that looks before it stores, and so can promise one
// name to two owners.
func Buggy(s *Store) http.Handler {
	return s.handler(func(name, owner string) bool {
		if _, taken := s.owners.Load(name); taken {
			return false
		}
		s.owners.Store(name, owner)
		return true
	})
}

// Fixed returns a service that looks and stores in one step.
func Fixed(s *Store) http.Handler {
	return s.handler(func(name, owner string) bool {
		_, taken := s.owners.LoadOrStore(name, owner)
		return !taken
	})
}

func (s *Store) handler(claim func(name, owner string) bool) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch name := r.URL.Path; r.Method {
		case http.MethodPut:
			if claim(name, r.FormValue("owner")) {
				w.WriteHeader(http.StatusCreated)
			} else {
				w.WriteHeader(http.StatusConflict)
			}
		case http.MethodGet:
			if owner, ok := s.owners.Load(name); ok {
				_, _ = fmt.Fprint(w, owner)
			} else {
				w.WriteHeader(http.StatusNotFound)
			}
		case http.MethodDelete:
			s.owners.Delete(name)
			w.WriteHeader(http.StatusNoContent)
		default:
			w.WriteHeader(http.StatusMethodNotAllowed)
		}
	})
}
