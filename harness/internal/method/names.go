package method

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// What Go's conventions say of a method, and no sequential program can show.

// begins reports whether the first word of a name is one of some words.
func begins(name string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool {
		rest, ok := strings.CutPrefix(name, word)
		return ok && (rest == "" || !unicode.IsLower([]rune(rest)[0]))
	})
}

func stops(name string) bool {
	return slices.Contains([]string{"stop", "shutdown"}, strings.ToLower(name))
}

// tries reports whether the method may fail merely because another call is under way.
func (k *maker) tries() bool { return begins(k.Name, "Try") }

// registers reports whether a callback is kept for other calls to use.
func (k *maker) registers() bool {
	return begins(k.Name, "On", "Set", "With", "Add", "Register", "Subscribe", "Watch", "Notify", "Listen", "Handle")
}

// configures reports whether the method is for setting up a value before it is
// shared: a builder's, or one that installs a function.
func (k *maker) configures() bool {
	t := k.signature
	chains := t.NumOut() == 1 && t.Out(0) == k.system
	installs := t.NumIn() == 1 && t.In(0).Kind() == reflect.Func
	return k.Name == "Init" || k.Name != "Set" && begins(k.Name, "Set", "With") && (chains || installs)
}

// iterates reports whether a channel that the method returns is closed after the last element.
func (k *maker) iterates() bool { return strings.Contains(k.Name, "Iter") }

// lockMethod reports whether a method is that of a lock which the system embeds
// to guard its own methods.
func lockMethod(system reflect.Type, name string) bool {
	ofLock := func(name string) bool {
		_, ok := reflect.TypeFor[*sync.RWMutex]().MethodByName(name)
		return ok
	}
	if !ofLock(name) || !slices.ContainsFunc(exported(system), func(name string) bool { return !ofLock(name) }) {
		return false
	}
	if system.Kind() == reflect.Pointer {
		system = system.Elem()
	}
	return system.Kind() == reflect.Struct && slices.ContainsFunc([]string{"Mutex", "RWMutex", "Locker"}, func(field string) bool {
		f, ok := system.FieldByName(field)
		return ok && f.Anonymous
	})
}
