package ntt

import (
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"
)

// worker is one thread's private memory.
type worker struct {
	buffer []uint64 // all the scratch of a short product
	block  []uint64 // the second term's products, or mixed-radix digits
	limbs  []uint64 // on their way to split or from pack
	tree   tree
	carry  carry
	job    job
}

const (
	bufferWords = 1 << 16
	limbWords   = chunkLines*primeBits*maxPrimes/16 + packReach
)

var workers = sync.Pool{New: func() any {
	words := make([]uint64, lineWords+bufferWords+blockWords+limbWords)
	words = words[-uintptr(unsafe.Pointer(&words[0]))/8%lineWords:]
	return &worker{
		buffer: words[:bufferWords],
		block:  words[bufferWords:][:blockWords],
		limbs:  words[bufferWords+blockWords:],
		tree:   newTree(1, 1, grownLines/3),
	}
}}

func hire() *worker { return workers.Get().(*worker) }

func (w *worker) dismiss() {
	w.job = job{} // lets go of the caller's slices
	workers.Put(w)
}

// task is a piece of work that may start when so many tasks have ended.
type task struct {
	after int
	run   func(w *worker)
}

// team runs the tasks of one product in order, on several threads that are
// started only once.
type team struct {
	threads int
	tasks   []task
	barrier int

	next, ended atomic.Int64
	mu          sync.Mutex
	progress    sync.Cond
}

// share adds tasks that together call run on all of [0, n), at most parts of
// them for each thread.
func (t *team) share(n, parts int, run func(w *worker, from, to int)) {
	if t.threads == 1 {
		parts = 1
	}
	parts = min(n, parts*t.threads)
	for i := range parts {
		t.tasks = append(t.tasks, task{t.barrier, func(w *worker) { run(w, i*n/parts, (i+1)*n/parts) }})
	}
}

// wait makes all later tasks wait for all earlier ones.
func (t *team) wait() { t.barrier = len(t.tasks) }

// run returns when all tasks have ended. The calling thread takes part.
func (t *team) run(w *worker) {
	t.progress.L = &t.mu
	for range t.threads - 1 {
		go func() {
			helper := hire()
			defer helper.dismiss()
			t.work(helper)
		}()
	}
	t.work(w)
	t.await(len(t.tasks))
}

func (t *team) work(w *worker) {
	for {
		i := int(t.next.Add(1)) - 1
		if i >= len(t.tasks) {
			return
		}
		t.await(t.tasks[i].after)
		t.tasks[i].run(w)
		t.mu.Lock()
		t.ended.Add(1)
		t.mu.Unlock()
		t.progress.Broadcast()
	}
}

// await returns when so many tasks have ended. Most waits are shorter than
// waking a sleeping thread would take, so it first only yields.
func (t *team) await(tasks int) {
	const yields = 1000
	for range yields {
		if t.ended.Load() >= int64(tasks) {
			return
		}
		runtime.Gosched()
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	for t.ended.Load() < int64(tasks) {
		t.progress.Wait()
	}
}
