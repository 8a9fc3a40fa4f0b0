// Package sched decides which task runs where, and what is saved and deleted
// when. It is a state machine with no goroutines, clock or I/O: [Scheduler.Step]
// takes an [Event] and the time, and returns the [Action]s to carry out.
//
// What must survive a crash leaves as [Record]s, which every coordinator folds
// into a [State]. A new leader builds its Scheduler from that State, and learns
// the rest from what the workers report.
//
// Start with events.go and actions.go. graph.go holds a job's plan, demand.go
// the two counts from which all recomputing and deleting follows, and
// dispatch.go the choice of the next task.
package sched
