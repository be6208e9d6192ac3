package os

import (
	"internal/strconv"
	_ "unsafe" // for go:linkname
)

//go:linkname runtime_foxStarted
func runtime_foxStarted()

//go:linkname runtime_foxExit
func runtime_foxExit(status string)

// foxExit is called before the process exits. It ends the execution instead, if there is one.
func foxExit(code int) { runtime_foxExit(strconv.Itoa(code)) }

// foxStarting is called before a process is started. A test that starts its
// own binary as a helper wants it to run natively, even if it gives it an
// environment of its own.
func foxStarting(name string, attr *ProcAttr) *ProcAttr {
	runtime_foxStarted()
	const key = "FOXGO_INTERNAL_NATIVE"
	self := Getenv(key)
	if attr == nil || attr.Env == nil || self == "" || name != self && name != Args[0] {
		return attr
	}
	own := *attr
	own.Env = append(attr.Env[:len(attr.Env):len(attr.Env)], key+"="+self)
	return &own
}
