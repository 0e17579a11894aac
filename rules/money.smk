# Money: the tables from which `plan` gives each region its distribution of dollars.

MONEY = [RUN.path("work/money.zip")] if CONFIG.money else []


rule read_money:
    """Read the surveys of income and consumption, and what carries them to other years."""
    input:
        RUN.files("money"),
    output:
        RUN.path("work/money.zip"),
    log:
        RUN.log("read_money"),
    resources:
        **needs(mb=600, minutes=5),
    params:
        files=RUN.setting("money"),
        last_year=max(period.year for period in [CONFIG.period, *CONFIG.periods]),
        code=code_hash("read_money"),
    script:
        "../scripts/read_money.py"
