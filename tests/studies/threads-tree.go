// Goroutines that take jobs from a channel, allocate, and share a map under a mutex, while a ticker
// keeps the runtime's timers busy. Usage: threads-tree JOBS
package main

import (
	"fmt"
	"os"
	"runtime"
	"sort"
	"strconv"
	"sync"
	"time"
)

type node struct{ left, right *node }

func grow(depth int) *node {
	if depth == 0 {
		return &node{}
	}
	return &node{grow(depth - 1), grow(depth - 1)}
}

func (n *node) size() int {
	if n.left == nil {
		return 1
	}
	return 1 + n.left.size() + n.right.size()
}

func perform(job int) int {
	values := make([]int, 300+job%7*100)
	for i := range values {
		values[i] = (i*7919 + job) * 2654435761 % 10007
	}
	sort.Ints(values)
	return values[len(values)/2] + grow(5+job%4).size()
}

func main() {
	count, _ := strconv.Atoi(os.Args[1])
	ticker := time.NewTicker(time.Millisecond)
	defer ticker.Stop()
	jobs, seen := make(chan int, 4), map[int]int{}
	var lock sync.Mutex
	var workers sync.WaitGroup
	for i := 0; i < 2*runtime.NumCPU(); i++ {
		workers.Add(1)
		go func() {
			defer workers.Done()
			for job := range jobs {
				result := perform(job)
				lock.Lock()
				seen[result]++
				lock.Unlock()
			}
		}()
	}
	for job := 0; job < count; job++ {
		jobs <- job
	}
	close(jobs)
	workers.Wait()
	fmt.Println(len(seen))
}
