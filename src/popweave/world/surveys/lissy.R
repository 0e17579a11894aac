# popweave: weighted frequency tables of one LIS data set, in base R.
# The output has sums over groups only: no record, identifier or income.

# SETTINGS

# read.LIS gives a coded variable as a factor of labels like "[2]female".
numbers <- function(x) {
  if (!is.factor(x) && !is.character(x)) return(as.numeric(unclass(x)))
  x <- as.factor(x)
  code <- sub("^ *[[(] *(-?[0-9]+) *[])].*", "\\1", levels(x), useBytes = TRUE)
  suppressWarnings(as.numeric(code))[as.integer(x)]
}
texts <- function(x) {
  named <- attr(x, "labels")
  text <- if (is.factor(x)) as.character(x) else as.character(unclass(x))
  at <- match(text, as.character(named))
  if (any(!is.na(at))) text[!is.na(at)] <- names(named)[at[!is.na(at)]]
  ifelse(is.na(text), "", text)
}
column <- function(name, read = numbers, needed = TRUE) {
  if (name %in% names(homes)) return(read(homes[[name]])[home])
  if (name %in% names(persons)) return(read(persons[[name]]))
  if (needed) stop("the data set has no variable ", name, call. = FALSE)
  read(rep(NA, length(home)))
}
between <- function(x, low, high) !is.na(x) & x >= low & x <= high
quintiles <- function(x) {
  known <- !is.na(x)
  if (!any(known)) return(-1)
  level <- match(x, sort(unique(x)))
  mass <- rowsum(p$weight[known], level[known])[, 1]
  middle <- (cumsum(mass) - mass / 2) / sum(mass)
  ifelse(known, pmin(floor(middle * 5), 4)[level] + 1, -1)
}
# A mail may change spaces and accents, so text travels as in a URL.
encoded <- function(text) {
  vapply(text, function(one) {
    bytes <- as.integer(charToRaw(one))
    plain <- bytes %in% c(45, 48:57, 65:90, 97:122)
    shown <- ifelse(plain, intToUtf8(bytes, TRUE), sprintf("%%%02X", bytes))
    paste(shown, collapse = "")
  }, "", USE.NAMES = FALSE)
}
section <- function(...) paste0("@", paste(c(...), collapse = ","), ";")
note <- function(...) {
  out <<- c(out, section("note", encoded(paste(...))))
}
sums <- function(rows, axes, digits) {
  if (!length(rows)) return(character())
  cell <- do.call(paste, c(unname(p[rows, axes, drop = FALSE]), sep = ","))
  mass <- rowsum(p$weight[rows], cell)
  sprintf("%s,%.10g;", rownames(mass), signif(mass[, 1], digits))
}

# Persons, with the attributes of their households.
home <- match(numbers(persons[[id]]), numbers(homes[[id]]))
p <- data.frame(home = home, weight = column(weight) * weight_scale)
p$weight[is.na(p$weight)] <- 0
p$label <- column(region, texts, FALSE)
# RECODES

# Whole households only.
out <- character()
lost <- p$home %in% p$home[p$AGE < 0 | p$GENDER < 0 | p$weight <= 0]
if (all(lost)) stop("no household has ages, sexes and a weight", call. = FALSE)
if (any(lost)) {
  note("dropped", length(unique(p$home[lost])), "of", nrow(homes),
       "households of weight 0 or with a member of unknown age or sex")
}
p <- p[!lost, ]

# One head, who comes first, and at most one partner.
p$RELATE_HEAD[p$RELATE_HEAD < 0] <- 4
p <- p[order(p$home, pmin(p$RELATE_HEAD, 3), -p$AGE), ]
first <- !duplicated(p$home)
of <- cumsum(first)
p$RELATE_HEAD[p$RELATE_HEAD == 1] <- 4
p$RELATE_HEAD[first] <- 1
partners <- which(p$RELATE_HEAD == 2)
p$RELATE_HEAD[partners[duplicated(of[partners])]] <- 4

# A child of unknown education has none yet, if most adults' is known.
adult <- p$AGE >= 3
p$EDUC[p$EDUC < 0 & !adult] <- 1
if (2 * sum(p$EDUC[adult] < 0) > sum(adult)) p$EDUC <- -1

# A gap takes the value of a similar record, unless most records have one.
set.seed(1)
alike <- rep(0, nrow(p))
for (name in intersect(c(of_household, "EDUC"), names(p))) {
  shared <- name %in% of_household
  rows <- if (shared) which(first) else seq_len(nrow(p))
  x <- p[[name]][rows]
  group <- if (shared) alike[rows] else p$AGE
  gaps <- x < 0
  if (mean(gaps) > 0.5) {
    note(name, "is unavailable")
    p[[name]] <- NULL
    next
  }
  for (one in unique(group[gaps])) {
    known <- x[!gaps & (group == one | !one %in% group[!gaps])]
    here <- gaps & group == one
    x[here] <- known[sample.int(length(known), sum(here), TRUE)]
  }
  if (any(gaps)) note("filled", name, "in", sum(gaps), "records")
  p[[name]] <- if (shared) x[of] else x
  if (shared) alike <- alike * 8 + p[[name]] + 1
}

members <- function(codes) tabulate(of[p$RELATE_HEAD %in% codes], max(of))[of]
p$SIZE <- pmin(members(1:5), max_size)
p$CHILDREN <- pmin(members(3), max_size - 1)
p$OTHERS <- pmin(members(4:5), max_size - 1)
p$NON_RELATIVES <- pmin(members(5), max_size - 1)
p$HHSIZE_CAT <- findInterval(p$SIZE, size_starts)
p$HHTYPE <- types[1 + members(2) + 2 * (p$CHILDREN > 0) + 4 * (p$OTHERS > 0)]
for (name in intersect(c("AGE", "GENDER", "EDUC"), names(p))) {
  p[[paste0("HEAD_", name)]] <- p[[name]][first][of]
}
partner <- which(p$RELATE_HEAD == 2)
partner_age <- p$AGE[partner][match(of, of[partner])]
p$PARENT_AGE <- pmin(p$HEAD_AGE, partner_age, na.rm = TRUE)

# National tables, from which households are rebuilt.
joint <- function(name, relations, axes) {
  axes <- intersect(strsplit(axes, " ")[[1]], names(p))
  rows <- which(p$RELATE_HEAD %in% relations)
  out <<- c(out, section("table", name, length(rows), axes),
            sums(rows, axes, 3))
}
# TABLES

# Persons by region and by one attribute at a time.
labels <- unique(p$label[first])
p$place <- match(p$label[first], labels)[of] - 1
out <- c(out, section("places"), paste0(encoded(labels), ";"))
for (name in intersect(surveyed, names(p))) {
  out <- c(out, section("counts", name),
           sums(seq_len(nrow(p)), c("place", name), 7))
}

# The check sum shows whether the answer arrived whole.
out <- c(section("popweave", dataset), out)
bytes <- utf8ToInt(paste(out, collapse = ""))
check <- sum(bytes * (seq_along(bytes) %% 251 + 1))
out <- c(out, section("end", sprintf("%.0f", check)))
cat(sub("^@", "\n@", out), fill = 72)
