# snakemake --profile slurm. docs/running.md explains the settings.
# The account and the partition come from SBATCH_ACCOUNT and SBATCH_PARTITION, as for sbatch itself.
__use_yte__: true
__definitions__:
  - import os, shutil, subprocess
  - |
    def keeps_accounts():
        ask = ["sacct", "--noheader", "--starttime=now"]
        return shutil.which("sacct") and not subprocess.run(ask, capture_output=True).returncode
  # How many batches share a submission. A batch, such as a country, is small up to 10 million
  # persons, medium to 50 and large to 150.
  - |
    os.environ.setdefault("POPWEAVE_PACKING", "{small: 16, medium: 6, large: 2, zonal: 12, surveys: 8}")

executor: slurm
jobs: 200
# Jobs are grouped, and not put in arrays: the plugin's array tasks check each other's outputs and can hang.
# The CPUs of one submission. The members of a group run one after the other.
cores: 1
# Memory and run time double with each attempt.
retries: 3
latency-wait: 60
slurm-init-seconds-before-status-checks: 5
seconds-between-status-checks: 5
# Without Slurm's accounting database, the plugin's default would never see a job finish.
slurm-status-command: ?"sacct" if keeps_accounts() else "squeue"

default-resources:
  mem_mb: 2000 * 2 ** (attempt - 1)
  runtime: 10 * 2 ** (attempt - 1)
  ?if os.environ.get("SBATCH_ACCOUNT"):
    slurm_account: ?repr(os.environ["SBATCH_ACCOUNT"])
  ?if os.environ.get("SBATCH_PARTITION"):
    slurm_partition: ?repr(os.environ["SBATCH_PARTITION"])
