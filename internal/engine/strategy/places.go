package strategy

import (
	"cmp"
	"slices"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// A Place is a site that one goroutine has reached, and how often.
type Place struct {
	Task, Site uint32
	Op         sched.Op
	Count      int
}

func comparePlaces(a, b Place) int {
	return cmp.Or(cmp.Compare(a.Task, b.Task), cmp.Compare(a.Site, b.Site))
}

// mergePlaces returns the places in either list, in order, each with its greater count.
func mergePlaces(old, seen []Place) []Place {
	all := slices.Concat(old, seen)
	slices.SortFunc(all, func(a, b Place) int { return cmp.Or(comparePlaces(a, b), b.Count-a.Count) })
	all = slices.CompactFunc(all, func(a, b Place) bool { return comparePlaces(a, b) == 0 })
	return all[:min(len(all), maxPlaces)]
}

// placesOf returns the part of a sorted list that is one task's.
func placesOf(places []Place, task uint32) []Place {
	from, _ := slices.BinarySearchFunc(places, Place{Task: task}, comparePlaces)
	to := from
	for to < len(places) && places[to].Task == task {
		to++
	}
	return places[from:to]
}

func visits(places []Place) int {
	n := 0
	for _, p := range places {
		n += p.Count
	}
	return n
}
