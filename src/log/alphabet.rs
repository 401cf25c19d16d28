//! A log's activities beside a net's labels.

use super::Log;
use crate::error::{Code, Notice};
use crate::name::{Names, brief};
use crate::net::Net;

/// The activities that only one side has.
#[derive(Clone, Debug, PartialEq)]
pub struct Strangers {
    pub only_in_log: Names,
    pub only_in_net: Names,
}

impl Strangers {
    pub(super) fn of(net: &Net, log: &Log) -> Strangers {
        let mut only_in_log: Names = log.activities().cloned().collect();
        let mut only_in_net = Names::new();
        for label in net.transitions().filter_map(|transition| net.trace_label(transition)) {
            match log.activity(label) {
                Some(activity) => only_in_log.remove(&log[activity]),
                None => only_in_net.insert(label.clone()),
            };
        }
        Strangers { only_in_log, only_in_net }
    }

    /// A complaint, if the log has activities and the net none of them.
    pub(super) fn nothing_shared(&self, log: &Log) -> Option<Notice> {
        let hint = "take the activities from another column or classifier, as in `with activity = \"…\"`, \
                    or give the transitions the log's names with `label`";
        let is_apart = !self.only_in_log.is_empty() && self.only_in_log.len() == log.activities().len();
        is_apart.then(|| {
            self.noted(Notice::new(Code::NothingFits, "the log shares no activity with the net", hint))
        })
    }

    pub(super) fn noted(&self, notice: Notice) -> Notice {
        let sides = [("log", &self.only_in_log), ("net", &self.only_in_net)].into_iter();
        let sides = sides.filter(|(_, names)| !names.is_empty());
        sides.fold(notice, |notice, (side, names)| {
            notice.note(format!("only the {side} has {}", brief(names)))
        })
    }
}
