package export

import (
	"errors"
	"fmt"
	"path"
	"strings"

	"k8s.io/apimachinery/pkg/util/validation"
)

// mostShards keeps a slip of the keyboard from flooding a cluster.
const mostShards = 10_000

// Job says how a sweep is split, and where its shards write.
type Job struct {
	Shards int
	// Folder is a path on the machines that run the shards, and Claim a PersistentVolumeClaim. One is set.
	Folder, Claim string
	// UID and GID own the files.
	UID, GID int
}

// Sweep returns the file of a job that makes the runs of the cargo's sweep.
func Sweep(t Target, cargo Cargo, job Job) ([]byte, error) {
	if t.Engine == Compose { // Only Swarm numbers the tasks of a service.
		t.Engine = Swarm
	}
	s, err := newStack(t, cargo.Sweep.Lab)
	if err != nil {
		return nil, err
	}
	switch runs := cargo.Sweep.Runs(); {
	case job.Shards < 1 || job.Shards > min(runs, mostShards):
		return nil, fmt.Errorf("a sweep of %d runs cannot have %d shards: use 1 to %d", runs, job.Shards, min(runs, mostShards))
	case job.Claim != "" && t.Engine != Kubernetes:
		return nil, errors.New("only Kubernetes has claims: name a folder")
	case (job.Folder == "") == (job.Claim == ""):
		return nil, errors.New("the shards need one place for their results: a folder (--out) or, on Kubernetes, a claim (--claim)")
	case job.Claim != "" && validation.IsDNS1123Subdomain(job.Claim) != nil:
		return nil, fmt.Errorf("%q is not the name of a PersistentVolumeClaim", job.Claim)
	case job.Folder != "" && (!path.IsAbs(job.Folder) || strings.Contains(job.Folder, "{{")):
		return nil, fmt.Errorf("%q is a folder on other machines, so it needs a plain, absolute path, such as /srv/sweep", job.Folder)
	}
	v := s.own("sweep", Shard)
	v.job, v.uid, v.gid = &job, job.UID, job.GID
	s.notes = []string{
		fmt.Sprintf("Written by trunklab export: a job that makes %d runs in %d shards.", cargo.Sweep.Runs(), job.Shards),
		"Its folder must exist. When it is complete, join the shards with trunklab sweep --merge.",
	}
	if err := cargo.stow(v.env); err != nil {
		return nil, err
	}
	return s.write()
}
