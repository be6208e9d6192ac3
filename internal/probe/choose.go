package probe

import (
	"fmt"
	"go/types"
	"slices"
)

// A chooser finds the subjects of one package.
type chooser struct {
	*Package
	code  *code
	types *types.Package
	taken []string // identifies each subject, so that one under two names is probed once
}

// A rule is what is known about one method.
type rule struct {
	method    string
	danger    string // why it is left out, or ""
	role      string
	exclusive bool
	whole     bool // it reads the whole collection
}

func (c *chooser) choose() {
	if c.Name == "main" {
		c.leaveOut("", "a test cannot import a command")
		return
	}
	// Interfaces come last, so that a type is probed under its own name.
	for _, interfaces := range []bool{false, true} {
		for _, name := range c.types.Scope().Names() {
			object, ok := c.types.Scope().Lookup(name).(*types.TypeName)
			if !ok || !object.Exported() || object.IsAlias() || types.IsInterface(object.Type()) != interfaces {
				continue
			}
			if named := namedOf(object.Type()); len(c.exportedMethods(named)) > 0 {
				c.consider(named)
			}
		}
	}
}

func (c *chooser) leaveOut(what, why string) {
	if what != "" {
		what = "." + what
	}
	c.LeftOut = append(c.LeftOut, Omission{c.Name + what, why})
}

func (c *chooser) allows(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(c.allowed, name) })
}

func (c *chooser) exportedMethods(named *types.Named) []*types.Func {
	return slices.DeleteFunc(slices.Clone(c.code.methods(named)), func(f *types.Func) bool { return !f.Exported() })
}

// consider makes subjects of a type: one, or one for each implementation of an interface.
func (c *chooser) consider(named *types.Named) {
	name, isInterface := named.Obj().Name(), types.IsInterface(named)
	if !isInterface && !c.code.concurrent(named) && !c.allows(name) {
		c.Sequential = append(c.Sequential, name)
		return
	}
	constructors := c.constructors(named)
	if len(constructors) == 0 && !isInterface {
		c.considerZero(named)
		return
	}
	var refused []Omission
	before := len(c.taken)
	for _, f := range constructors {
		walk := c.code.walk(nil, f)
		concrete := named
		if isInterface {
			concrete = c.implementation(named, walk)
			if concrete == nil || deprecated.MatchString(c.code.comments[named.Obj()]) {
				continue
			}
		}
		id := fmt.Sprint(concrete, len(c.exportedMethods(named)))
		if slices.Contains(c.taken, id) {
			continue
		}
		m, err := newMaker(f)
		switch danger := walk.danger(); {
		case danger != "" && !c.allows(f.Name()):
			refused = append(refused, Omission{f.Name(), danger})
		case err != nil:
			refused = append(refused, Omission{f.Name(), err.Error()})
		default:
			s := &Subject{Name: name, system: m.result(), maker: m}
			if len(c.taken) > before {
				s.Name += "_" + f.Name()
			}
			c.taken = append(c.taken, id)
			c.LeftOut = slices.DeleteFunc(c.LeftOut, func(o Omission) bool { return o.What == nameOf(concrete.Obj()) }) // it has a constructor after all
			c.add(s, named, concrete, walk.live)
		}
	}
	for _, o := range refused {
		c.leaveOut(o.What, o.Why)
	}
	if len(c.taken) == before && len(refused) > 0 {
		c.leaveOut(name, "none of its constructors can be called")
	}
}

// implementation returns the concurrent type that a constructor makes for an interface, or nil.
func (c *chooser) implementation(named *types.Named, w *walk) *types.Named {
	for _, concrete := range w.live {
		has := func(wanted *types.Func) bool {
			return slices.ContainsFunc(c.code.methods(concrete), func(f *types.Func) bool { return keyOf(f) == keyOf(wanted) })
		}
		if !c.code.standard[concrete.Obj().Pkg()] && !slices.ContainsFunc(c.code.methods(named), func(f *types.Func) bool { return !has(f) }) {
			if c.code.concurrent(concrete) || c.allows(named.Obj().Name()) {
				return concrete
			}
			break
		}
	}
	return nil
}

func (c *chooser) considerZero(named *types.Named) {
	name := named.Obj().Name()
	instance, _ := instantiate(named, named.TypeParams())
	switch {
	case c.code.filled[named.Obj()] && !saysZero.MatchString(c.code.comments[named.Obj()]) && !c.allows(name):
		c.leaveOut(name, "it has no constructor, and its own package sets its fields, so its zero value may not be valid")
	case instance == nil:
		c.leaveOut(name, errNoInstance.Error())
	default:
		c.add(&Subject{Name: name, system: types.NewPointer(instance), maker: &maker{}}, named, named, nil)
	}
}

// add works out the rules of a subject's methods. live are the types that its constructor makes.
func (c *chooser) add(s *Subject, named, concrete *types.Named, live []*types.Named) {
	name, methods := named.Obj().Name(), c.exportedMethods(named)
	// One method may leave a value for another to call, unless it is left out itself.
	live = append(slices.Clip(live), concrete)
	var safe []types.Object
	for _, method := range methods {
		if c.code.walk(live, method).danger() == "" {
			safe = append(safe, method)
		}
	}
	live = c.code.walk(live, safe...).live

	about, commands := name+" "+c.code.comments[named.Obj()]+" "+c.code.comments[concrete.Obj()], 0
	for _, method := range methods {
		r, text := rule{method: method.Name()}, c.code.comments[method]
		if !c.allows(name, name+"."+r.method) {
			r.danger = c.code.walk(live, method).danger()
		}
		changes := empties.MatchString(r.method) || method.Signature().Results().Len() == 0 && !readsWhole(method, named)
		switch {
		case r.danger != "":
			c.leaveOut(name+"."+r.method, r.danger)
		case oneProducer.MatchString(about) && produces.MatchString(r.method):
			r.role = "producer"
		case oneConsumer.MatchString(about) && consumes.MatchString(r.method):
			r.role = "consumer"
		case saysUnsafe.MatchString(text), unsafely.MatchString(r.method), changes && saysLoose.MatchString(text) && !isKeyed(method):
			r.exclusive = true
		default:
			r.whole = holdsMany(concrete.Underlying()) && readsWhole(method, named) || !changes && saysLoose.MatchString(text) && !isKeyed(method)
		}
		if r.danger == "" && r.method != "Close" {
			commands++
		}
		s.rules = append(s.rules, r)
	}
	if commands == 0 {
		c.leaveOut(name, "it has no method to call")
		return
	}
	c.Subjects = append(c.Subjects, s)
}

// isKeyed reports whether a method has a parameter other than a callback.
func isKeyed(method *types.Func) bool {
	return slices.ContainsFunc(slices.Collect(method.Signature().Params().Variables()), func(v *types.Var) bool {
		_, isFunc := v.Type().Underlying().(*types.Signature)
		return !isFunc
	})
}
