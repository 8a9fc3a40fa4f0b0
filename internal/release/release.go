// Package release knows which build of Ludolph is running.
package release

import "runtime/debug"

// version is set by the linker in release builds.
var version string

// Version returns the release, or else what the Go toolchain recorded.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
