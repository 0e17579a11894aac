# A row per person.


rule write_persons:
    """Write out every copy of each template."""
    input:
        listing("compact"),
    output:
        listing("population"),
    log:
        in_folder("logs/write_persons/{batch}.log"),
    group:
        batch_group
    resources:
        **batch_needs(RUN.batch, mb=400),
    params:
        code=code_hash("write_persons"),
    script:
        "../scripts/write_persons.py"


rule population:
    """Target: the persons, and all that `compact` makes."""
    input:
        planned("population"),
        rules.compact.input,
