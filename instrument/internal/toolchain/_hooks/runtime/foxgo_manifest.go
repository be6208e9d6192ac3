package runtime

// Set by the files that foxgo adds to the tests of an instrumented package.
var (
	// FoxManifest describes the sources from which the overlay was made.
	FoxManifest string
	// FoxOtherBuild says that this build's tags select files that the overlay lacks.
	FoxOtherBuild bool
)

// FoxBuild lets package fresh read the variables above, and yet compile without them.
func (*Frames) FoxBuild() (manifest string, other bool) { return FoxManifest, FoxOtherBuild }
