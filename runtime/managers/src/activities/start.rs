//! A request to start an activity: whether it may go ahead, and who gets its result.

use alloc::format;
use alloc::string::ToString;

use morula_api::{
    ActivityInfo, ActivityToken, ComponentName, Intent, IntentFlags, ResultCode, StartError,
    StartOutcome, StartRequest, Uid, action, category,
};

use super::placement::Launch;
use super::record::{ActivityId, ResultRequest};
use super::task::Identity;
use super::{ActivityManager, LaunchId};
use crate::Caller;
use crate::packages::Denied;

/// A start that was accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Started {
    /// What it did.
    pub outcome: StartOutcome,
    /// The activity that is now on top.
    pub activity: ComponentName,
    /// The launch to wait for. There is none if that activity is resumed already, or during sleep.
    pub launch: Option<LaunchId>,
}

impl ActivityManager<'_> {
    /// Starts an activity.
    pub fn start(&mut self, caller: Caller, request: StartRequest) -> Result<Started, StartError> {
        let source = match request.from {
            Some(token) => self.source(caller, token)?,
            None => None,
        };
        self.start_as(caller.uid, source, request)
    }

    /// The calling activity. One that is already gone is as good as none.
    fn source(
        &self,
        caller: Caller,
        token: ActivityToken,
    ) -> Result<Option<ActivityId>, StartError> {
        match ActivityId::from_token(token).and_then(|id| self.state.hierarchy.get(id)) {
            Some(_) => self.owned(caller, token).map(Some).map_err(|_| StartError::ForeignToken),
            None => Ok(None),
        }
    }

    pub(super) fn start_as(
        &mut self,
        uid: Uid,
        source: Option<ActivityId>,
        request: StartRequest,
    ) -> Result<Started, StartError> {
        let result_to = self.result_request(source, &request)?;
        let is_home = is_home_intent(&request.intent, uid);
        let identity = self.admit(uid, request.intent).inspect_err(|_| self.cancel(result_to))?;
        let app = identity.info.component.uid();
        let grant = self.system.grant_with(&identity.intent, uid, app).map_err(|error| {
            self.cancel(result_to);
            StartError::CannotGrant(format!("{:.250}", error.to_string()).into())
        })?;
        let only_if_needed = request.only_if_needed
            && source
                .is_some_and(|id| self.state.hierarchy[id].name() == identity.info.real_activity());
        self.state.user_leaving = !identity.intent.flags().contains(IntentFlags::NO_USER_ACTION);

        let (outcome, top) =
            self.place(Launch { identity, source, result_to, is_home, only_if_needed })?;
        if let Some(grant) = grant.filter(|_| self.state.hierarchy[top].info.component.uid() == app)
        {
            self.state.hierarchy[top].keep(grant);
        }
        let activity = self.state.hierarchy[top].name().clone();
        Ok(Started { outcome, activity, launch: self.begin_launch(top, source) })
    }

    /// Who is to get the new activity's result: the caller, or whoever waits for the caller's.
    fn result_request(
        &mut self,
        source: Option<ActivityId>,
        request: &StartRequest,
    ) -> Result<Option<ResultRequest>, StartError> {
        let Some(from) = source else { return Ok(None) };
        let forwards = request.intent.flags().contains(IntentFlags::FORWARD_RESULT);
        let record = &mut self.state.hierarchy[from];
        match request.request_code {
            Some(_) if forwards => Err(StartError::ForwardAndRequestConflict),
            None if forwards => Ok(record.result_to.take()),
            Some(code) if !record.finishing => {
                self.check_pending(from)?;
                Ok(Some(ResultRequest { from, code }))
            }
            _ => Ok(None),
        }
    }

    /// Resolves the intent, and checks that `uid` may start what it finds.
    fn admit(&self, uid: Uid, mut intent: Intent) -> Result<Identity, StartError> {
        let packages = &self.system.packages;
        let Some(info) = packages.resolve::<ActivityInfo>(uid, &intent).cloned() else {
            return Err(intent
                .component()
                .cloned()
                .map_or(StartError::NotFound, StartError::NotDeclared));
        };
        packages.check_access(uid, &info.component).map_err(|denied| {
            let activity = info.component.name.clone();
            match denied {
                Denied::NotExported => StartError::NotExported(activity),
                Denied::MissingPermission(permission) => {
                    StartError::MissingPermission { activity, permission }
                }
            }
        })?;
        self.check_size(&info, uid, &intent)?;
        if intent.component().is_none() {
            intent.set_component(Some(info.component.name.clone()));
        }
        Ok(Identity { info, intent, launched_by: uid })
    }

    /// Tells whoever waits for a result that none will come.
    pub(super) fn cancel(&mut self, request: Option<ResultRequest>) {
        self.send_result(request, ResultCode::CANCELED, None);
    }
}

/// Whether the intent is `MAIN` with this one category and no data.
pub(super) fn is_main_intent(intent: &Intent, category: &str) -> bool {
    intent.action() == Some(action::MAIN)
        && intent.categories().eq([category])
        && intent.data().is_none()
        && intent.mime_type().is_none()
}

/// An app may ask for home, but only the system may say which activity that is.
fn is_home_intent(intent: &Intent, uid: Uid) -> bool {
    (uid.is_privileged() || (intent.component().is_none() && intent.package().is_none()))
        && is_main_intent(intent, category::HOME)
}
