package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"shoal/dsl"
	"shoal/internal/study"
	"shoal/internal/study/batch"
)

// batchFlags say where many runs are done. Every command that has them embeds these.
type batchFlags struct {
	Fresh     bool     `group:"Many runs" help:"Discard the runs that are saved under --out, and start afresh."`
	Slurm     bool     `group:"Many runs" help:"Submit the runs to Slurm as a job array, with a job that collects them."`
	Partition string   `group:"Many runs" placeholder:"NAME" help:"Slurm's partition."`
	Time      string   `group:"Many runs" placeholder:"LIMIT" help:"Slurm's time limit for each job."`
	Sbatch    []string `group:"Many runs" placeholder:"OPTION" sep:"none" help:"Another option for sbatch, as in --sbatch=--mem=2G; may be repeated."`
	Tasks     int      `group:"Many runs" placeholder:"N" help:"The most tasks in a job array (default: the cluster's limit)."`
}

// inBatch does a command's work, which calls study.Runs or study.Fit with the settings given, and shows its progress.
// The runs are saved in OUT/runs/COMMAND. They depend on the command's flags and on the project's files.
//
// Write the results only if it returns nil, and return any error as it is.
func (a *app) inBatch(command string, m *modelFlags, f *batchFlags, p *dsl.Project, work func(study.Settings) error) error {
	request, err := a.request(command, p)
	if err != nil {
		return err
	}
	request.Fresh = f.Fresh
	if request.Slurm, err = f.slurm(a); err != nil {
		return err
	}
	a.saved, err = batch.Open(a.ctx, filepath.Join(m.Out, "runs", command), request)
	if _, ok := errors.AsType[*fs.PathError](err); ok && request.Transient && !f.Slurm {
		a.printf("Warning: the fit is not saved as it goes: %v\n", err)
		err = nil
	}
	if a.saved != nil {
		a.saved.Corrections = func(stage string) batch.Correction {
			if request.Transient { // asking which corrections touch the model would slow every fit
				return batch.Correction{Number: len(corrections), Cause: "a newer Shoal may give other numbers"}
			}
			return lastCorrection(command, stage, p)
		}
	}
	if err == nil {
		settings := m.settings()
		settings.Batch, settings.Spare = a.saved, study.NewSpare(a.takeCompiled())
		err = a.showing(command, settings, work)
	}
	if err != nil && a.ctx.Err() != nil {
		return errors.New("interrupted; the same command carries on from what is saved")
	}
	return err
}

// discardRuns removes what a fit has saved, once its results are written, unless it was interrupted. A finished fit can't be extended.
func (a *app) discardRuns() error {
	if a.ctx.Err() == nil {
		return a.saved.Discard()
	}
	return nil
}

func (f *batchFlags) wantsSlurm() bool {
	return f.Slurm || f.Partition != "" || f.Time != "" || f.Sbatch != nil || f.Tasks != 0
}

// slurm returns how to submit the runs, or nil to do them here.
func (f *batchFlags) slurm(a *app) (*batch.Slurm, error) {
	options := slices.Clone(f.Sbatch)
	for _, option := range options {
		name, _, _ := strings.Cut(option, "=")
		if !strings.HasPrefix(name, "--") {
			return nil, flagError("--sbatch", "%q is not one of sbatch's long options", option).Mendf("write one as in --sbatch=--mem=2G")
		}
		if slices.Contains([]string{"--array", "--wrap", "--dependency"}, name) {
			return nil, flagError("--sbatch", "Shoal sets %s itself", name).Mendf("leave it out; --tasks limits the array")
		}
	}
	if f.Partition != "" {
		options = append(options, "--partition="+f.Partition)
	}
	if f.Time != "" {
		options = append(options, "--time="+f.Time)
	}
	switch {
	case f.Tasks < 0:
		return nil, flagError("--tasks", "%d tasks", f.Tasks).Mendf("give 1 or more")
	case !f.Slurm && f.wantsSlurm():
		return nil, flagError("--slurm", "options for Slurm are given without it").Mendf("add --slurm")
	case !f.Slurm:
		return nil, nil
	}
	self, err := os.Executable()
	return &batch.Slurm{Command: append([]string{self}, a.args...), Options: options, Tasks: f.Tasks}, err
}

// checkRuns refuses a count that is no number of runs.
func checkRuns(flag string, n int) error {
	if most := 1_000_000; n < 1 || n > most {
		return flagError(flag, "%d is no number of runs", n).Mendf("give 1 to %d", most)
	}
	return nil
}

// reportFailures names the runs that failed. It returns errNotConverged if some did, and a plain error if all did.
func (a *app) reportFailures(failures []batch.Failure, total int) error {
	if len(failures) == 0 {
		return nil
	}
	a.printf("FAILED: %d of %d runs. The same command tries them again.\n", len(failures), total)
	for _, f := range failures[:min(len(failures), 10)] {
		a.printf("  %s: %s\n", f.Run, f.Cause)
	}
	if len(failures) == total {
		return errors.New("every run failed")
	}
	return errNotConverged
}
