;;; The lips shell: jobs. A job is the children of one pipeline, in one process group.
;;;
;;; %jobs lists them, newest first. Each is a list of (field . value):
;;;
;;;   number, form
;;;   children     the latest news of each from process-wait, last stage first
;;;   group        nil if they are in this process's group
;;;   foreground   whether the shell waits for it
;;;   modes        the terminal's settings when it was stopped
;;;   shown        the state that the user knows of

;; See process-start.
(setq %status-after-error 126)

(setq %interrupt-signal 2)

(setq %broken-pipe-signal 13)

(defun %field (job name)
  (cond ((null job) nil)
        ((same (caar job) name) (cdar job))
        (t (%field (cdr job) name))))

(defun %set-field (job name value)
  (if (same (caar job) name)
      (rplacd (car job) value)
      (%set-field (cdr job) name value)))

(defun %new-job (form in-foreground)
  (let* ((others (%value '%jobs))
         (number (+ 1 (or (%field (car others) 'number) 0)))
         (job (mapcar list '(number form children group foreground modes shown))))
    (%set-field job 'number number)
    (%set-field job 'form form)
    (%set-field job 'foreground in-foreground)
    (setq %jobs (cons job others))
    job))

(defun %forget-job (job)
  (setq %jobs (remove (lambda (other) (same other job)) (%value '%jobs))))

(defun %children-that (job changes)
  (filter (lambda (child) (memq (cadr child) changes)) (%field job 'children)))

(defun %job-state (job)
  (cond ((%children-that job '(started continued)) 'running)
        ((%children-that job '(stopped)) 'stopped)
        (t 'done)))

(defun %job-status (job)
  (let ((last (car (%field job 'children))))
    (if (same (cadr last) 'exited) (caddr last) (+ 128 (caddr last)))))

(defun %show-job (job)
  (let ((state (%job-state job))
        (last (car (%field job 'children))))
    (%set-field job 'shown state)
    (mapc (list "[" (%field job 'number) "]  " (or (%field job 'group) (car last)) " "
                (cond ((same state 'running) "Running")
                      ((same state 'stopped) "Stopped")
                      ((same (cadr last) 'killed) (process-signal-text (caddr last)))
                      ((zerop (caddr last)) "Done")
                      (t (concat "Exit " (caddr last))))
                "\t")
          prin1)
    (%print (%field job 'form))))

(defun %signal-children (children signal)
  (mapc children
        (lambda (child)
          (unless (memq (cadr child) '(exited killed))
            (process-signal (car child) signal)))))

(defun %signal-job (job signal)
  (if (%field job 'group)
      (process-signal (- 0 (%field job 'group)) signal)
      (%signal-children (%field job 'children) signal)))

;;; News of children

;; A stage that could not run will never read, so those before it have nobody to work for.
(defun %note (news)
  (mapc (%value '%jobs)
        (lambda (job)
          (let next ((children (%field job 'children)))
            (cond ((null children))
                  ((same (caar children) (car news))
                   (rplacd (car children) (cdr news))
                   (when (equal (cdr news) (list 'exited %status-after-error))
                     (%signal-children (cdr children) 'kill)))
                  (t (next (cdr children))))))))

(defun %collect-news ()
  (let ((news (and (%value '%jobs) (process-wait nil t))))
    (when news
      (%note news)
      (%collect-news))))

;; Without a group of its own a job stops and goes on together with this process.
(defun %wait-for (job)
  (when (memq (%job-state job) (if (%field job 'group) '(running) '(running stopped)))
    (let ((news (process-wait)))
      (if news
          (%note news)
          (mapc (%field job 'children) (lambda (child) (rplacd child '(exited 0))))))
    (%wait-for job)))

;; Before each prompt. A job that is still in the foreground was left there by an error.
(defun %look-after-jobs ()
  (%collect-news)
  (mapc (reverse (%value '%jobs))
        (lambda (job)
          (cond ((%field job 'foreground) (%end-job job))
                ((not (same (%job-state job) (%field job 'shown))) (%report-job job))))))

(defun %report-job (job)
  (%show-job job)
  (when (same (%job-state job) 'done)
    (%forget-job job)))

(defun %end-job (job)
  (%signal-job job 'kill)
  (%wait-for job)
  (%forget-job job)
  (%take-terminal t))

;;; Starting jobs

(defun %become-stage (stage input pipe)
  (setq %jobs nil)
  (setq %controls-jobs nil)
  (setq %is-child t)
  (setq %runs-commands t)
  (when input
    (process-redirect 0 input))
  (when pipe
    (close (car pipe))
    (process-redirect 1 (cdr pipe)))
  (stage))

;; It counts as a job in the foreground until all its stages have started.
(defun %start-job (form stages has-group gets-terminal)
  (let ((job (%new-job form t)))
    (let next ((stages stages) (input nil))
      (let* ((pipe (and (cdr stages) (process-pipe)))
             (id (process-start (lambda () (%become-stage (car stages) input pipe))
                                (or (%field job 'group) has-group)
                                gets-terminal)))
        (%set-field job 'children (cons (list id 'started) (%field job 'children)))
        (when (and has-group (not (%field job 'group)))
          (%set-field job 'group id))
        (when input
          (close input))
        (when pipe
          (close (cdr pipe))
          (next (cdr stages) (car pipe)))))
    job))

(defun %save-terminal ()
  (when (%value '%controls-jobs)
    (setq %shell-modes (process-terminal-modes))))

;; Gives the settings that the job has left.
(defun %take-terminal (restores-modes)
  (when (%value '%controls-jobs)
    (process-foreground)
    (process-terminal-modes (and restores-modes (%value '%shell-modes)))))

;; Only a job that succeeds, as stty does, may leave the terminal changed.
(defun %attend (job)
  (%wait-for job)
  (let ((stopped (car (%children-that job '(stopped))))
        (signals (mapcar caddr (%children-that job '(killed))))
        (failures (remove zerop (mapcar caddr (%field job 'children)))))
    (%set-field job 'modes (%take-terminal failures))
    (%set-field job 'foreground nil)
    (setq %status (if stopped (+ 128 (caddr stopped)) (%job-status job)))
    (setq exitstatus (%value '%status))
    (cond (stopped (terpri) (%show-job job))
          (t (%forget-job job)
             (cond ((memq %interrupt-signal signals) (when (%value '%controls-jobs) (%reset)))
                   ((and (> (%job-status job) 128)
                         (remove (lambda (signal) (= signal %broken-pipe-signal)) signals))
                    (%show-job job)))))
    (%value '%status)))

;; Runs the stages, which are functions, in the foreground. Gives the exit status.
(defun %run-job (form stages)
  (%save-terminal)
  (%attend (%start-job form stages (%value '%controls-jobs) (%value '%controls-jobs))))

(defun %back (form)
  (%permit "back")
  (unless form
    (%fail "Missing command" nil nil))
  (let* ((is-pipeline (and (symbolp (car form)) (same (%value (car form)) pipe-cmd) (cdr form)))
         (stages (mapcar %stage (if is-pipeline (cdr form) (list form))))
         (job (%start-job form stages (not (%value '%is-child)) nil))
         (id (or (%field job 'group) (caar (%field job 'children)))))
    (%set-field job 'foreground nil)
    (%set-field job 'shown 'running)
    (mapc (list "[" (%field job 'number) "] " id "\n") prin1)
    id))

(defmacro back command
  "(back command)
Runs the command as a job in the background, and gives its process id. In the shell: command &."
  `(,%back (,quote ,(%form-of command))))

;;; Job control

;; By its number, which may have a % before it. Otherwise the newest that is stopped, or the newest.
(defun %find-job (name)
  (%collect-news)
  (let* ((all (remove (lambda (job) (%field job 'foreground)) (%value '%jobs)))
         (wanted (and name (%one-word name)))
         (found (filter (lambda (job)
                          (let ((number (%spelling (%field job 'number))))
                            (if wanted
                                (or (equal wanted number) (equal wanted (concat "%" number)))
                                (same (%job-state job) 'stopped))))
                        all)))
    (or (car found)
        (and (not wanted) (car all))
        (%fail "No such job" name nil))))

(defun %continue-job (job)
  (mapc (%children-that job '(stopped)) (lambda (child) (rplacd child '(started))))
  (%signal-job job 'cont))

(defun %fg (name)
  (%permit "fg")
  (let ((job (%find-job name)))
    (%save-terminal)
    (%print (%field job 'form))
    (%set-field job 'foreground t)
    (when (%value '%controls-jobs)
      (process-terminal-modes (%field job 'modes))
      (process-foreground (%field job 'group)))
    (%continue-job job)
    (%attend job)))

(defmacro fg arguments
  "(fg job)
Brings the job with that number, or else the latest, to the foreground. Gives its exit status."
  `(,%fg (,quote ,(car arguments))))

(defun %bg (name)
  (%permit "bg")
  (let ((job (%find-job name)))
    (%continue-job job)
    (%report-job job)
    t))

(defmacro bg arguments
  "(bg job)
Lets the stopped job with that number, or else the latest, go on in the background."
  `(,%bg (,quote ,(car arguments))))

(defun %list-jobs ()
  (%permit "jobs")
  (%collect-news)
  (mapc (reverse (%value '%jobs)) %report-job))

(defmacro jobs arguments
  "(jobs)
Prints the number, the process group, the state and the form of each job."
  (list %list-jobs))

(defun %stop ()
  (%permit "stop")
  (process-signal (process-id) 'stop))

(defmacro stop arguments
  "(stop)
Stops this process, until its parent lets it go on."
  (list %stop))
