package probe

import (
	"go/types"
	"regexp"
	"strings"
)

const (
	toFiles     = "files"
	toNetwork   = "the network"
	toProcesses = "other processes"
	toSystem    = "the operating system"
)

// A gate is a package, with those below it, through which code can leave the process.
type gate struct {
	path, to string
	// Functions are matched by name, and methods as Type.Method.
	only, except *regexp.Regexp
}

func names(pattern string) *regexp.Regexp { return regexp.MustCompile("^(" + pattern + ")$") }

// gates are in order, and the first that covers a function decides. Where most of a
// package does input and output, the harmless part is listed, so that what a new
// release of Go adds is left out.
var gates = []gate{
	{path: "os/exec", to: toProcesses, except: names(`(Exit)?Error\..*`)},
	{path: "os/signal"},
	{path: "os/user", to: toSystem},
	{path: "os", to: toProcesses, only: names(`StartProcess|FindProcess|Process\..*`)},
	{path: "os", to: toFiles, except: names(`Get\w+|LookupEnv|Environ|Expand(Env)?|Hostname|Executable|Exit|Is\w+|TempDir|User\w+Dir|NewSyscallError|\w+Error\..*|File\.Name`)},
	{path: "io/ioutil", to: toFiles, except: names(`ReadAll|NopCloser`)},
	{path: "path/filepath", to: toFiles, only: names(`Walk(Dir)?|Glob|EvalSymlinks`)},
	{path: "archive/zip", to: toFiles, only: names(`OpenReader`)},
	{path: "debug", to: toFiles, only: names(`Open\w*|ReadFile`)},
	{path: "go", to: toFiles, only: names(`Parse(File|Dir|ExprFrom)|(Context\.)?Import(Dir)?|Default|For(Compiler)?`)},
	{path: "html/template", to: toFiles, only: names(`(Template\.)?Parse(Files|Glob)`)},
	{path: "text/template", to: toFiles, only: names(`(Template\.)?Parse(Files|Glob)`)},
	{path: "runtime/coverage", to: toFiles},
	{path: "runtime/debug", to: toFiles, only: names(`WriteHeapDump`)},
	{path: "net/url"},
	{path: "net/netip"},
	{path: "net/mail"},
	{path: "net/textproto", to: toNetwork, only: names(`Dial`)},
	{path: "net/textproto"},
	{path: "net/http", to: toNetwork, except: names(`(Header|Cookie|Request|HandlerFunc|\w+Error)\.(Add|Get|Set|Del|Values|Clone|String|Error|Context|WithContext|ServeHTTP)|StatusText|CanonicalHeaderKey|Error|NewRequest\w*|NewServeMux|Parse\w+`)},
	{path: "net", to: toNetwork, except: names(`Parse\w+|(Join|Split)HostPort|IPv4\w*|CIDRMask|Pipe|(IP|IPMask|IPNet|HardwareAddr|\w+Addr|\w+Error)\..*`)},
	{path: "crypto/tls", to: toNetwork, only: names(`Dial.*|Listen|LoadX509KeyPair`)},
	{path: "database/sql", to: toNetwork, except: names(`Null\w*\..*|Named`)},
	{path: "log/syslog", to: toNetwork},
	{path: "plugin", to: toSystem},
	{path: "syscall", to: toSystem, except: names(`(Errno|Signal)\..*|Get(pid|pagesize|env)`)},
	{path: "golang.org/x/sys/cpu"},
	{path: "golang.org/x/sys", to: toSystem, except: names(`Get(pid|pagesize|env)`)},
}

// outside returns what a function reaches by itself, or "".
func outside(f *types.Func) string {
	if f.Pkg() == nil {
		return ""
	}
	if strings.HasPrefix(f.Name(), "_Cfunc_") || strings.HasPrefix(f.Name(), "_C2func_") {
		return "code in C"
	}
	path, name := f.Pkg().Path()+"/", strings.TrimPrefix(nameOf(f), f.Pkg().Name()+".")
	for _, g := range gates {
		switch {
		case !strings.HasPrefix(path, g.path+"/"), g.only != nil && !g.only.MatchString(name):
		case g.except != nil && g.except.MatchString(name):
			return ""
		default:
			return g.to
		}
	}
	return ""
}
