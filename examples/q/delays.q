# Which carrier is late most often, and how long are the delays? From the project's folder:
#
#   pleat q --set data=examples/q -f examples/q/delays.q
#
# The flights are made up. Times are minutes after midnight, and a cancelled flight has no departure.

dld flights $data/flights-meta.csv $data/flights.csv ignore_hdr=[true]
FLIGHTS=get_nR flights

# The difference is only a step on the way, so it is never stored.
start_compound
f1f2opf3 flights departed planned - difference'
f1s1opf2 flights difference' 0 > behind'
w_is_if_x_then_y_else_z flights delay behind' difference' 0
f1s1opf2 flights delay 15 >= late
LATE=f_to_s flights late sum
WORST=f_to_s flights delay max
stop_compound

ROW=f_to_s flights delay op=[get_idx]:val=[$WORST]
WORST_FLIGHT=get_val flights flight $ROW

# A carrier is a position in the dictionary, so its counts become fields of that table.
dup_fld flights delay known
break_nn_fld flights known flights flown
count flights carrier flown carriers flown
count flights carrier late carriers late
assign carriers "scaled' = late * 100; percent = scaled' / flown"

mk_idx carriers place
sortf1f2 carriers percent place D_
xfer carriers txt carriers place name
CARRIER=pr_fld carriers name
PERCENT_LATE=pr_fld carriers percent

# The quartiles of the flights that left.
copy_fld flights delay flown delays minutes
fop delays minutes op=[sort]:order=[asc]
percentiles delays minutes quartiles 4
QUARTILE_ENDS_AT=pr_fld quartiles max
