//! A profile as text: the functions by their own cost, and then the tree of calls.

use super::{Frame, Place, Profile};
use crate::{grouped, percent};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

/// What has less of the total than this is left out.
const SMALLEST: u64 = 1000;

impl Display for Profile {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let total = self.total();
        writeln!(f, "{}: {} instructions", self.title, grouped(total))?;
        writeln!(f, "\nBy function, with what is inlined in it but not what it calls:")?;
        let mut own = BTreeMap::new();
        self.root.sum_by_function((Place::Process, ""), &mut own);
        let mut own: Vec<_> =
            own.into_iter().filter(|(_, count)| count * SMALLEST >= total).collect();
        own.sort_by_key(|&(_, count)| Reverse(count));
        for ((_, name), count) in own {
            writeln!(f, "{:>11} {:5.1}%  {name}", grouped(count), percent(count, total))?;
        }
        writeln!(f, "\nBy caller, with all that is called; ~ marks what is inlined:")?;
        self.root.write_tree(f, total, 0)
    }
}

impl Frame {
    fn sum_by_function<'a>(
        &'a self,
        owner: (Place, &'a str),
        sums: &mut BTreeMap<(Place, &'a str), u64>,
    ) {
        let called: u64 = self.callees.values().map(|callee| callee.total).sum();
        *sums.entry(owner).or_default() += self.total - called;
        for (function, callee) in &self.callees {
            let owner = if function.inlined { owner } else { (function.place, &*function.name) };
            callee.sum_by_function(owner, sums);
        }
    }

    fn write_tree(&self, f: &mut Formatter, total: u64, depth: usize) -> fmt::Result {
        let mut callees: Vec<_> =
            self.callees.iter().filter(|it| it.1.total * SMALLEST >= total).collect();
        callees.sort_by_key(|(_, callee)| Reverse(callee.total));
        for (function, callee) in callees {
            // An inlined function that only passes its caller's count on says nothing.
            if function.inlined && callee.total == self.total {
                callee.write_tree(f, total, depth)?;
                continue;
            }
            let mark = if function.inlined { "~" } else { "" };
            writeln!(f, "{:>11} {:depth$}{mark}{}", grouped(callee.total), "", function.name)?;
            callee.write_tree(f, total, depth + 1)?;
        }
        Ok(())
    }
}
