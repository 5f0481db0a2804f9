//! The tasks that the user can return to.

use morula_sdk::{Symbol, TaskId, prelude::*};

use crate::apps::App;
use crate::home::margins;
use crate::{Main, Page};

const ROW_HEIGHT: u16 = 80;

pub struct Task {
    pub id: TaskId,
    app: App,
}

/// The most recent first.
pub fn load(cx: &Context) -> Vec<Task> {
    let tasks =
        cx.recent_tasks().inspect_err(|status| log::error!("Cannot list the tasks: {status}"));
    let tasks = tasks.unwrap_or_default().into_iter();
    tasks.map(|it| Task { id: it.id, app: App::new(it.activity.component.clone()) }).collect()
}

pub fn resume(cx: &Context, task: TaskId) {
    if let Err(status) = cx.move_task_to_front(task) {
        log::error!("Cannot return to task {task}: {status}");
        cx.toast("Can’t return to that app");
    }
}

pub fn page<'a>(tasks: &'a [Task], cx: &ActivityContext) -> View<'a, Main> {
    let ((x, y), cx) = (margins(cx.window_size()), **cx);
    let mut heading = vec![View::title("Recents").grow()];
    let body = if tasks.is_empty() {
        View::text("No recent apps").color(Color::MUTED).center().grow()
    } else {
        heading.push(
            View::button("Clear all").on_click(|this: &mut Main, cx| this.remove_tasks(cx, None)),
        );
        View::list(tasks.len(), ROW_HEIGHT, move |index| card(&tasks[index], cx))
            .gap(8)
            .padding(10, 0)
            .focus_first()
    };
    View::column([View::row(heading).padding(10, 0).height(44), body]).gap(y / 2 + 4).padding(x, y)
}

fn card(&Task { id, ref app }: &Task, cx: Context) -> View<'_, Main> {
    let names = [
        View::text(app.label()).font(Font::Strong).lines(1),
        View::caption(app.name().package()).lines(1),
    ];
    let remove = move |this: &mut Main, cx: &mut ActivityContext| this.remove_tasks(cx, Some(id));
    let row = View::row([
        app.icon(cx, false),
        View::column(names).grow(),
        View::symbol(Symbol::Close).on_click(remove),
    ]);
    row.gap(16)
        .padding(12, 0)
        .card()
        .radius(20)
        .on_click(move |_, cx| resume(cx, id))
        .on_dismiss(remove)
}

impl Main {
    /// One, or all.
    fn remove_tasks(&mut self, cx: &Context, only: Option<TaskId>) {
        let Page::Recents(tasks) = &mut self.page else { return };
        for task in tasks.extract_if(.., |task| only.is_none_or(|id| id == task.id)) {
            // This fails only if it has gone by itself.
            let _ = cx.remove_task(task.id);
        }
    }
}
