//go:build !race

package sched

const detectsRaces = false
