// Package checkpoint keeps what must survive a crash.
//
// Large immutable values go into a [Store], as checksummed chunks that can be
// read by range. [Folder] is the store for a disk or a shared file system.
//
// What those values mean goes into a [Ledger], which replicates a
// [StateMachine] by raft on one machine or several.
//
// Use them in this order: put the value, apply a command that refers to it,
// and only then delete what it replaces. A crash at any point then leaves the
// ledger pointing at whole values.
package checkpoint
