package bus

// ClusterConfig joins an embedded server to those of the other coordinators.
type ClusterConfig struct {
	// Name is this server's for as long as its folder lasts.
	Name string
	// Peers are the other coordinators.
	Peers []Address
}
