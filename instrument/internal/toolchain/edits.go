package toolchain

import "slices"

// edits are the calls from the toolchain's own code into the files of _hooks.
// Each stays on its line, so that stack traces keep their line numbers.
var edits = slices.Concat(schedulerEdits, netEdits)

// schedulerEdits put goroutines, time and package testing under the scheduler.
var schedulerEdits = []fileEdits{
	{"runtime/runtime2.go", []edit{
		field("g", "fox foxG"),
	}},
	{"runtime/proc.go", []edit{
		change("schedinit", "foxFixedKeys = true; $; foxFixedKeys = false", "alginit()", "maps.AlgInit()"),
		change("main", "foxMain(); $", "last := lastmoduledatap"),
		change("newproc1", "$; if !parked { foxAdopt(newg) }", "newg.bubble = callergp.bubble"),
		change("newproc", "if foxHold(newg) { return }; $", "pp := getg().m.p.ptr()"),
		change("ready", "if foxHold(gp) { releasem(mp); return }; $", "runqput(mp.p.ptr(), gp, next)"),
		first("park_m", "foxNext := foxPark(gp)"),
		change("park_m", "foxUnpark(gp, foxNext); $", "execute(gp, true)"),
		change("park_m", "foxRun(foxNext); $", "schedule()"),
		first("goexit1", "foxExiting()"),
		first("goexit0", "foxNext := foxExit(gp)"),
		change("goexit0", "foxRun(foxNext); $", "schedule()"),
		change("gdestroy", "foxThreadExit(); $", "gogo(&mp.g0.sched)"),
		change("findRunnable", "foxNetpoll(0)", "netpoll(0)"),
		change("findRunnable", "foxNetpoll(delay)", "netpoll(delay)"),
		change("pollWork", "foxNetpoll(0)", "netpoll(0)"),
		change("startTheWorldWithSema", "foxNetpoll(0)", "netpoll(0)"),
		change("sysmon", "foxNetpoll(0)", "netpoll(0)"),
		first("Gosched", "if foxOn && foxGosched(sys.GetCallerPC()) { return }"),
		first("internal_sync_runtime_canSpin", "if getg().fox.controlled() { return false }"),
	}},
	{"runtime/debug.go", []edit{
		first("GOMAXPROCS", "if foxProcs != 0 { return foxGOMAXPROCS(n) }"),
		first("SetDefaultGOMAXPROCS", "if foxProcs != 0 { foxProcs = foxCPUs; return }"),
		first("NumGoroutine", "if foxHides { return foxNumGoroutine() }"),
		first("NumCPU", "if foxProcs != 0 { return foxCPUs }"),
	}},
	{"runtime/coro.go", []edit{
		first("coroswitch_m", "fox := foxCoroOut(gp)"),
		change("coroswitch_m", "foxCoroIn(gnext, &fox); $", "setGNoWB(&mp.curg, gnext)"),
	}},
	{"runtime/synctest.go", []edit{
		change("synctestRun", "if foxHold(bubble.main) { return }; $", "pp := getg().m.p.ptr()"),
		change("synctestRun", "foxBubbleState(gp, true); $; foxBubbleState(gp, false)", "gp.bubble.timers.check(bubble.now, bubble)"),
	}},
	{"runtime/sema.go", []edit{
		// A Mutex goes into starvation mode by this clock.
		first("internal_sync_nanotime", "if getg().fox.controlled() { return foxMutexClock() }"),
		first("sync_runtime_Semacquire", "defer foxOnSema()()"),
		first("poll_runtime_Semacquire", "defer foxOnSema()()"),
	}},
	{"runtime/select.go", []edit{
		first("selectgo", `if foxOn { foxChannel(foxOpSelect, nil, "select") }`),
		change("selectgo", "$; if gp.fox.controlled() { foxSelect(scases, pollorder, nsends) }", "pollorder = pollorder[:norder]"),
	}},
	{"runtime/chan.go", []edit{
		first("chansend", `if foxOn { foxChannel(foxOpSend, c, "send") }`),
		first("chanrecv", `if foxOn { foxChannel(foxOpReceive, c, "receive") }`),
		first("closechan", `if foxOn { foxChannel(foxOpClose, c, "close") }`),
	}},
	{"runtime/malloc.go", []edit{
		first("mallocgcLarge", "if foxPass.frugal { foxAllocating(size) }"),
	}},
	{"runtime/stack.go", []edit{
		change("newstack", "($) && !foxOverflow(gp, newsize)", "newsize > maxstacksize || newsize > maxstackceiling"),
	}},
	{"runtime/cgocall.go", []edit{
		first("cgocall", `if GOOS != "windows" && getg().fox.controlled() { foxWorld.inC = true }`),
	}},
	{"runtime/rand.go", []edit{
		text("//go:linkname cheaprand", "//go:linkname cheaprand runtime.foxNativeCheaprand"),
		text("//go:linkname cheaprand64", "//go:linkname cheaprand64 runtime.foxNativeCheaprand64"),
		text("//go:linkname cheaprandn", "//go:linkname cheaprandn runtime.foxNativeCheaprandn"),
		first("bootstrapRand", "if foxFixedKeys { return foxNextKey() }"),
		first("rand", "if gp := getg(); gp.fox.controlled() { foxDrew = true; return foxDraw(gp) }"),
		first("maps_rand", "if gp := getg(); gp.fox.controlled() { return foxDraw(gp) }"),
	}},
	{"runtime/map.go", []edit{
		first("mapIterStart", "if foxOn && m != nil && m.Used() > 1 && getg().fox.controlled() { foxDrew = true }"),
	}},
	{"runtime/time.go", []edit{
		field("timer", "fox foxTimer"),
		change("time_runtimeNow", "if foxVirtual() { return foxNow() }; $", "return time_now()"),
		change("time_runtimeNano", "if foxVirtual() { return foxReadClock() }; $", "return nanotime()"),
		change("timeSleep", "$; if gp.bubble == nil && gp.fox.controlled() { foxSleep(ns); return }", "gp := getg()"),
		first("timer.modify", "when = foxArm(t, when)"),
		first("timer.needsAdd", "if t.fox.virtual { foxList(t); return false }"),
		change("timer.maybeRunChan", "foxTimerNow(t)", "nanotime()"),
		change("timer.maybeAdd", "foxTieBreak()", "cheaprand()"),
	}},
	{"runtime/netpoll.go", []edit{
		first("netpollblock", "foxNoteWaiter()"),
		change("netpollready", "if !foxPolled(rg) { $ }", "toRun.push(rg)"),
		change("netpollready", "if !foxPolled(wg) { $ }", "toRun.push(wg)"),
		change("poll_runtime_pollSetDeadline", "foxNanotime()", "nanotime()"),
	}},
	{"runtime/mgc.go", []edit{
		first("gcBgMarkStartWorkers", "defer foxNatively()()"),
		first("GC", `if foxOn { foxCollecting() }`),
	}},
	{"runtime/mstats.go", []edit{
		first("ReadMemStats", `if foxOn { foxAnnounce(foxOpMeasure, 0, "runtime.ReadMemStats()", nil, nil) }`),
	}},
	{"runtime/panic.go", []edit{
		change("gopanic", "foxPanic(&p); $", "fatalpanic(&p)"),
		first("sync_fatal", "foxFatal(s)"),
		first("internal_sync_fatal", "foxFatal(s)"),
		first("maps_fatal", "foxFatal(s)"),
	}},
	{"runtime/sigqueue.go", []edit{
		first("signal_enable", "foxWorld.signals = true"),
	}},
	{"runtime/traceback.go", []edit{
		first("isSystemGoroutine", "if *foxUserStart(gp) == gp.startpc { return false }"),
		change("isSystemGoroutine", "foxNoteStart(gp, $)", `stringslite.HasPrefix(funcname(f), "runtime.")`),
		change("tracebacksomeothers", "$ || gp.fox.hidden && level < 2", "!showf(gp)"),
	}},
	{"sync/pool.go", []edit{
		field("Pool", "fox foxPool"),
		first("Pool.Put", "if p.foxPut(x) { return }"),
		first("Pool.Get", "if x, ok := p.foxGet(); ok { return x }"),
	}},
	{"sync/mutex.go", []edit{
		first("Mutex.Lock", "if runtime_foxOn { foxYield(foxLock, m) }"),
		first("Mutex.Unlock", "if runtime_foxOn { foxYield(foxUnlock, m) }"),
		first("Mutex.TryLock", "if runtime_foxOn { foxYield(foxTryLock, m) }"),
	}},
	{"sync/rwmutex.go", []edit{
		first("RWMutex.Lock", "if runtime_foxOn { foxYield(foxLock, rw) }"),
		first("RWMutex.Unlock", "if runtime_foxOn { foxYield(foxUnlock, rw) }"),
		change("RWMutex.Lock", "foxNoYield(foxLock); $", "rw.w.Lock()"),
		change("RWMutex.Unlock", "foxNoYield(foxUnlock); $", "rw.w.Unlock()"),
		first("RWMutex.TryLock", "if runtime_foxOn { foxYield(foxTryLock, rw) }"),
		first("RWMutex.RLock", "if runtime_foxOn { foxYield(foxRLock, rw) }"),
		first("RWMutex.RUnlock", "if runtime_foxOn { foxYield(foxRUnlock, rw) }"),
		first("RWMutex.TryRLock", "if runtime_foxOn { foxYield(foxTryLock, rw) }"),
	}},
	{"sync/waitgroup.go", []edit{
		first("WaitGroup.Add", "if runtime_foxOn { foxYield(foxAdd, wg) }"),
		change("WaitGroup.Go", "foxNoYield(foxAdd); $", "wg.Add(1)"),
		change("WaitGroup.Go", "foxNoYield(foxAdd); $", "wg.Done()"),
		first("WaitGroup.Wait", "if runtime_foxOn { foxYield(foxWait, wg) }"),
	}},
	{"sync/once.go", []edit{
		change("Once.Do", "if runtime_foxOn { foxYield(foxDo, o) }; $", "o.doSlow(f)"),
	}},
	{"sync/cond.go", []edit{
		first("Cond.Wait", "if runtime_foxOn { foxYield(foxCondWait, c) }"),
		first("Cond.Signal", "if runtime_foxOn { foxYield(foxSignal, c) }"),
		first("Cond.Broadcast", "if runtime_foxOn { foxYield(foxSignal, c) }"),
	}},
	{"os/proc.go", []edit{
		change("Exit", "foxExit(code); $", "runtime_beforeExit(code)"),
	}},
	{"os/tempfile.go", []edit{
		first("CreateTemp", "var random foxTempName"),
		change("CreateTemp", "random.next()", "nextRandom()"),
		first("MkdirTemp", "var random foxTempName"),
		change("MkdirTemp", "random.next()", "nextRandom()"),
	}},
	{"os/exec.go", []edit{
		first("StartProcess", "attr = foxStarting(name, attr)"),
	}},
	{"testing/testing.go", []edit{
		field("common", "fox foxCommon"),
		first("MainStart", "defer foxMainStart(deps, tests)"),
		change("M.Run", "$; if foxServe(m) { m.exitCode = 0; return }", "parseCpuList()"),
		change("M.Run", "foxRunTests(func() (bool, bool) { return $ })",
			"runTests(m.deps.ModulePath(), m.deps.ImportPath(), m.deps.MatchString, m.tests, deadline)"),
		change("tRunner", "foxRunnerName()", "callerName(0)"),
		change("tRunner", "foxBegin(t); $", "fn(t)"),
		change("tRunner", "foxFail(&t.common, true); $", "t.Fail()"),
		change("tRunner", "$; foxEnds(t)", "t.report()"),
		change("T.Parallel", "foxWaits(t); $", "t.signal <- true"),
		change("T.Parallel", "$; foxGoesOn(t)", "parallelStart.Add(1)"),
		first("common.Fail", "if foxFail(c, false) { return }"),
		first("common.log", "if foxLog(c, s) { return }"),
	}},
	{"testing/allocs.go", []edit{
		first("AllocsPerRun", "defer foxUncounted()()"),
	}},
	{"testing/benchmark.go", []edit{
		first("Benchmark", "foxBenchmark()"),
	}},
}
