package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// workplace is a folder with a copy of the small model, under a name that a careless script would trip on.
type workplace struct {
	*testing.T
	binary, dir string
}

func (w workplace) ok(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w workplace) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(w.Context(), w.binary, slices.Insert(args, 1, "model.shoal")...)
	cmd.Dir = w.dir
	return cmd
}

// shoal runs a command on the model, and wants an exit status and some text in what it prints.
func (w workplace) shoal(status int, text string, args ...string) {
	w.Helper()
	cmd := w.command(args...)
	out, _ := cmd.CombinedOutput() // the status tells
	if cmd.ProcessState.ExitCode() != status || !bytes.Contains(out, []byte(text)) {
		w.Fatalf("%v: want status %d and %q, got %v and\n%s", args, status, text, cmd.ProcessState, out)
	}
}

func (w workplace) read(name string) string {
	w.Helper()
	content, err := os.ReadFile(filepath.Join(w.dir, name))
	w.ok(err)
	return string(content)
}

func (w workplace) same(file, one, other string) {
	w.Helper()
	if w.read(filepath.Join(one, file)) != w.read(filepath.Join(other, file)) {
		w.Errorf("%s differs between %s and %s", file, one, other)
	}
}

func (w workplace) extend(text string) {
	w.ok(os.WriteFile(filepath.Join(w.dir, "model.shoal"), []byte(w.read("model.shoal")+text), 0o666))
}

func (w workplace) waitFor(name string) {
	w.Helper()
	for deadline := time.Now().Add(3 * time.Minute); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		if _, err := os.Stat(filepath.Join(w.dir, name)); !errors.Is(err, os.ErrNotExist) {
			return
		}
	}
	w.Fatalf("%s never came", name)
}

func TestManyRuns(t *testing.T) {
	binary := filepath.Join(t.TempDir(), "shoal.exe")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	for name, test := range map[string]func(workplace){
		"threads and kills": sameReplicates, "slurm": throughSlurm, "changed inputs": changedInputs,
		"failures": failedRuns, "every command": everyStudy, "wrong flags": wrongStudyFlags,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := workplace{t, binary, filepath.Join(t.TempDir(), "it's 100%a $HOME")}
			w.ok(os.CopyFS(w.dir, os.DirFS("../../internal/study/testdata/small")))
			test(w)
		})
	}
}

func sameReplicates(w workplace) {
	bootstrap := func(more ...string) []string { return append([]string{"bootstrap", "--runs", "40"}, more...) }
	w.shoal(0, "All 40 runs converged", bootstrap("--threads", "1", "--out", "one")...)
	w.shoal(0, "", bootstrap("--threads", "2", "--out", "two")...)
	w.same("replicates.csv", "one", "two")
	if text := w.read("one/replicates.csv"); !strings.HasPrefix(text, "run,score,converged,k,l50,") || strings.Count(text, "\n") != 41 {
		w.Errorf("replicates.csv is\n%s", text)
	}

	// It is asked for more runs than it can finish, so the kill is sure to come first.
	cmd := w.command("bootstrap", "--runs", "100000", "--threads", "2", "--out", "killed")
	w.ok(cmd.Start())
	w.waitFor("killed/runs/bootstrap/replicates/000003.run")
	w.ok(cmd.Process.Kill())
	_ = cmd.Wait() // it reports the kill
	w.shoal(0, "", bootstrap("--out", "killed")...)
	w.same("replicates.csv", "one", "killed")

	w.shoal(0, "too few", "bootstrap", "--runs", "7", "--out", "extended")
	w.shoal(0, "done=7", bootstrap("--out", "extended")...)
	w.same("replicates.csv", "one", "extended")
}

func throughSlurm(w workplace) {
	// Only the Slurm of .ci/slurm, which sets this, and never a real cluster.
	if conf, err := os.ReadFile(os.Getenv("SLURM_CONF")); err != nil || !bytes.Contains(conf, []byte("SlurmctldHost=localhost(127.0.0.1)")) {
		w.Skip("no Slurm for tests; see .ci/slurm")
	}
	w.extend("variant heavy { reweight { scheme = iterative } }\nvariant later { start = heavy }\nvariant last { start = heavy\n fix = k }\n")
	commands := map[string][]string{
		"replicates.csv": {"bootstrap", "--runs", "10", "--reweight-each"},
		"params.csv":     {"fit", "--reweight", "--rounds", "2"},
		"compare.csv":    {"compare"},
	}
	there := map[string]string{"bootstrap": `"on" a cluster; %j`, "fit": "`on` a\ncluster", "compare": `back\slash`}
	for _, args := range commands {
		w.shoal(0, "Submitted", append(args, "--out", there[args[0]], "--slurm", "--partition", "p", "--time", "10", "--sbatch=--comment=it's a test")...)
	}
	for file, args := range commands {
		w.shoal(0, "", append(args, "--out", args[0])...)
		w.waitFor(there[args[0]] + "/summary.json")
		w.same(file, args[0], there[args[0]])
	}
	if order := w.read(there["bootstrap"] + "/runs/bootstrap/slurm/replicates-1/order.json"); !strings.Contains(order, `"tasks":4`) {
		w.Errorf("arrays hold 4 tasks, but the order is %s", order)
	}
	w.shoal(1, "partition", "jitter", "--slurm", "--partition", "none")
}

func changedInputs(w workplace) {
	w.shoal(0, "", "jitter", "--runs", "2")
	w.shoal(0, "", "fit", "--reweight")
	w.shoal(2, "--spread", "jitter", "--runs", "2", "--spread", "0.1")
	w.ok(os.WriteFile(filepath.Join(w.dir, "survey.csv"), []byte(strings.Replace(w.read("survey.csv"), "2001,1,", "2001,1,1", 1)), 0o666))
	w.shoal(2, "survey.csv", "jitter", "--runs", "2")
	w.shoal(0, "", "jitter", "--runs", "2", "--fresh")
	w.shoal(0, "", "fit", "--reweight")
}

func failedRuns(w workplace) {
	for name, table := range map[string]string{"a": w.read("survey.csv"), "b": "year,step,index\n2001,1,many\n"} {
		w.ok(os.MkdirAll(filepath.Join(w.dir, "sets", name), 0o777))
		w.ok(os.WriteFile(filepath.Join(w.dir, "sets", name, "survey.csv"), []byte(table), 0o666))
	}
	w.shoal(3, "1 of 2 runs failed", "bootstrap", "--replicates", "sets")
	if text := w.read("results/replicates.csv"); !strings.Contains(text, "\n2,NA,false,NA") {
		w.Errorf("replicates.csv is\n%s", text)
	}
}

func everyStudy(w workplace) {
	w.extend("variant low_m { param m = 0.2 }\n")
	for _, c := range []struct{ args, file, start, shown string }{
		{"fit --errors", "intervals.csv", "name,value,std_error,lower,upper\nk,0.25", "Correlations of the estimates"},
		{"compare --drop-each", "compare.csv", "variant,component,weight,score\nbase,lengths,1,", "without survey"},
		{"jitter --runs 3", "jitter.csv", "run,score,converged,k,", "The score from each start"},
		{"retro --peels 2", "mohns_rho.csv", "quantity,stock,rho\nbiomass,fish,", "MASE"},
		{"profile --parameter m --points 3", "profile.csv", "parameter,value,score,converged,change\nm,0.22", "The profile by component"},
		{"bootstrap --runs 3 --resample years", "replicate_series.csv", "run,quantity,", "bootstrap interval"},
		{"mcmc --chains 2 --warmup 200 --draws 400", "draws.csv", "chain,draw,score,k,", "Posterior distributions"},
	} {
		w.shoal(0, "Results are in", strings.Fields(c.args)...)
		if text := w.read("results/" + c.file); !strings.HasPrefix(text, c.start) || !strings.Contains(w.read("results/report.html"), c.shown) {
			w.Errorf("%s: the report lacks %q, or %s starts with %.80q", c.args, c.shown, c.file, text)
		}
	}
}

func wrongStudyFlags(w workplace) {
	for args, text := range map[string]string{
		"bootstrap --runs 0": "no number of runs", "bootstrap --level 95": "between 0 and 1", "bootstrap --replicates none": "--replicates",
		"retro --peels 12": "no data", "profile --parameter l5": `"l50"`, "profile --parameter k --to 7": "bounds",
		"jitter --time 5": "add --slurm", "jitter --slurm --sbatch=--array=1-9": "--array", "mcmc --draws 2": "too few",
		"compare": "nothing to compare", "compare --only x": "unknown variant",
	} {
		w.shoal(2, text, strings.Fields(args)...)
	}
}
