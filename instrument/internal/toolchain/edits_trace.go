package toolchain

// These edits tell a report what no yield announces: the values that pass
// through channels, and which functions are a test's helpers.
func init() {
	register([]fileEdits{
		{"runtime/chan.go", []edit{
			change("chansend", "if foxTracing { foxTrace(foxTraceSend, c, ep) }; $", "var t0 int64"),
			first("selectnbsend", "if foxTracing { defer foxTraceTry(c, &selected) }"),
			first("chanrecv", "if foxTracing { defer foxTraceReceive(c, ep, &selected, &received) }"),
		}},
		{"runtime/select.go", []edit{
			change("selectgo", "if foxTracing && casi >= 0 { foxTraceCase(&scases[casi], casi < nsends, recvOK) }; $", "return casi, recvOK"),
		}},
		{"testing/testing.go", []edit{
			first("common.Helper", "foxHelper()"),
		}},
	})
}
