# Included last. Inside a Slurm submission, the plugin would start one more Snakemake through srun
# for each job, which costs ten times what the median region does. They run directly instead, one
# after the other. No job uses more than one CPU, so none needs a job step.
if workflow.remote_exec:
    for each in workflow.rules:
        each.group = None
        workflow.localrules(each.name)
