// Package fault marks the places where tests corrupt data, as failing
// hardware would, to show that the checks catch it.
//
// Without the build tag "faults" every function here is empty and compiles to
// nothing, so released programs cannot be made to misbehave.
package fault

// Site is a kind of place where data can be corrupted.
type Site string

// The sites.
const (
	Leaf        Site = "leaf"        // P, Q or T of a leaf of a series
	Transform   Site = "transform"   // an operand in transformed form
	Product     Site = "product"     // a finished product, before its check
	NewtonStep  Site = "newton"      // an iterate of a reciprocal or a root
	CachedValue Site = "cached"      // a value waiting in a worker's memory
	Chunk       Site = "chunk"       // a chunk after its checksum was made
	Radix       Site = "radix"       // digits just converted
	Output      Site = "output"      // the buffer on its way to the output
	Answer      Site = "answer"      // a task's result, after all its own checks
	ShardOrder  Site = "shard-order" // two shards change places
	Coefficient Site = "coefficient" // the first formula's series is wrong
	TermCount   Site = "terms"       // the first formula stops too early
)

// Net is one of the layers of verification.
type Net string

// The nets that tests switch off to show that each is needed.
const (
	Residues      Net = "residues"
	SecondFormula Net = "second-formula"
	ReadBack      Net = "read-back"
)
