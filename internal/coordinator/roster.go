package coordinator

import (
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ludolph-cluster/ludolph/internal/bus"
	"github.com/ludolph-cluster/ludolph/internal/sched"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// These count ticks, not time, so that a leader that was frozen or busy does
// not blame its workers.
const (
	silentTicks    = int(5 * time.Second / tickEvery)        // before a worker counts as gone
	replacedTicks  = int(3 * bus.HeartbeatEvery / tickEvery) // before a newcomer may have its name
	forgottenTicks = int(10 * time.Minute / tickEvery)       // before status stops listing it
)

// roster knows the workers.
type roster struct {
	byInstance map[bus.Instance]*peer // those that are present
	byName     map[string]*peer       // and those that were a short while ago
}

// peer is a worker, and the leader's end of its bus.Link.
type peer struct {
	instance bus.Instance
	machine  sched.Machine
	host     bus.Host
	present  bool

	link     bus.Link
	open     bool   // no report of the link is missing
	received uint64 // reports
	sent     uint64 // orders
	bypass   bool   // the work queue has yet to prove itself on this link

	heard       time.Time
	silence     int
	memoryInUse int64
}

// hear takes in a worker's report.
func (r *reign) hear(report bus.Report) {
	if report.Join != nil {
		r.admit(report)
		return
	}
	pulse := bus.Pulse{Link: report.Link}
	p := r.roster.byInstance[report.Instance]
	if p != nil {
		p.heard, p.silence = time.Now(), 0
		p.open = p.open && report.Link == p.link && report.Seq == p.received
		p.received++
		if p.open || report.Left {
			r.act(p, report)
		}
		pulse.Open, pulse.Sent = p.open, p.sent
	}
	if report.Heartbeat != nil {
		r.sendPulse(report.Instance, pulse)
	}
}

// act passes a report on under the name that the worker joined by.
func (r *reign) act(p *peer, report bus.Report) {
	name := p.machine.Name
	switch {
	case report.Heartbeat != nil:
		p.memoryInUse = report.Heartbeat.MemoryInUse
		if p.sent > 0 && report.Heartbeat.Queued == p.sent {
			p.bypass = false
		} else if p.sent > 0 && report.Heartbeat.Queued == 0 {
			r.checkQueue()
		}
	case report.Done != nil:
		report.Done.Worker = name
		r.step(*report.Done)
	case report.Failed != nil:
		if failure := report.Failed.Failure; failure != nil {
			r.Log.Warn("a task failed", "worker", name, "cause", failure.Cause, "error", failure.Message)
		}
		report.Failed.Worker = name
		r.step(*report.Failed)
	case report.Saved != nil:
		report.Saved.Worker = name
		r.step(*report.Saved)
	case report.Leaving:
		r.step(sched.Leaving{Worker: name})
	case report.Left:
		r.Log.Info("a worker left", "worker", name)
		r.dismiss(p)
	}
}

func (r *reign) admit(report bus.Report) {
	join := report.Join
	name := join.Machine.Name
	if report.Link.Epoch != r.epoch {
		return
	}
	if other := r.roster.byName[name]; other != nil && other.present && other.instance != report.Instance {
		// The other is a second worker if it has spoken since this one started,
		// and this one's former self if it stays silent.
		if time.Since(other.heard)+bus.HeartbeatEvery < join.Age && other.silence < replacedTicks {
			r.sendPulse(report.Instance, bus.Pulse{Link: report.Link, NameTaken: true})
			return
		}
		if other.silence < replacedTicks {
			return
		}
		r.dismiss(other)
	}
	former := r.roster.byInstance[report.Instance]
	if former != nil && former.machine.Name != name {
		r.dismiss(former)
	}
	if former == nil {
		r.Log.Info("a worker joined", "worker", name, "kernel", join.Machine.Kernel, "threads", join.Machine.Threads)
	}
	p := &peer{
		instance: report.Instance, machine: join.Machine, host: join.Host, present: true,
		link: report.Link, open: true, received: 1, bypass: true, heard: time.Now(),
	}
	r.roster.byInstance[p.instance], r.roster.byName[name] = p, p
	for i := range join.Finished {
		join.Finished[i].Worker = name
	}
	r.step(join.Joined)
}

func (r *reign) dismiss(p *peer) {
	p.present, p.open = false, false
	delete(r.roster.byInstance, p.instance)
	r.step(sched.Left{Worker: p.machine.Name})
}

// countSilence runs at each tick. The worker of a solo coordinator is never
// given up, since it cannot die alone.
func (r *reign) countSilence() {
	for name, p := range r.roster.byName {
		p.silence++
		switch {
		case p.present && p.silence > silentTicks && !p.machine.Local:
			r.Log.Warn("a worker fell silent", "worker", name)
			r.dismiss(p)
		case !p.present && p.silence > forgottenTicks:
			delete(r.roster.byName, name)
		}
	}
}

func (r *reign) sendPulse(to bus.Instance, pulse bus.Pulse) {
	pulse.Epoch, pulse.Folder = r.epoch, r.sharedFolder()
	if err := r.Cluster.SendPulse(to, pulse); err != nil {
		r.Log.Debug("a message was not sent", "error", err)
	}
}

// sharedFolder is the folder that workers must see to help with the job.
func (r *reign) sharedFolder() string {
	if r.Solo {
		for _, job := range r.scheduler.Status().Jobs {
			if job.Store == bus.FolderStore {
				return r.Folder
			}
		}
	}
	return ""
}

// outbox gathers the orders of one step.
type outbox []addressed

type addressed struct {
	worker string
	order  bus.Order
}

// dropsPerOrder keeps an order far below the size limit of a message.
const dropsPerOrder = 1000

func (o *outbox) add(worker string, order bus.Order) {
	*o = append(*o, addressed{worker, order})
}

// drop joins a run of drops into one order.
func (o *outbox) drop(worker string, ref sched.Ref) {
	if n := len(*o); n > 0 {
		last := &(*o)[n-1]
		if drops := len(last.order.Drop); last.worker == worker && drops > 0 && drops < dropsPerOrder {
			last.order.Drop = append(last.order.Drop, ref)
			return
		}
	}
	o.add(worker, bus.Order{Drop: []sched.Ref{ref}})
}

// send numbers the orders. One that is lost leaves a gap, and its worker joins again.
func (r *reign) send(orders outbox) {
	var unsendable []sched.Failed
	for _, next := range orders {
		p := r.roster.byName[next.worker]
		if p == nil || !p.open {
			continue
		}
		next.order.Link, next.order.Seq = p.link, p.sent+1
		err := r.Cluster.SendOrder(p.instance, next.order, p.bypass)
		if run := next.order.Run; run != nil && errors.Is(err, nats.ErrMaxPayload) {
			failure := &task.Failure{Cause: task.Other, Message: "the task has too many inputs to fit in a message"}
			unsendable = append(unsendable, sched.Failed{Worker: run.Worker, Claim: run.Claim, Failure: failure})
			continue
		}
		p.sent++
	}
	for _, failed := range unsendable {
		r.step(failed)
	}
}
