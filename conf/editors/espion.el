;;; espion.el --- Espion for Emacs  -*- lexical-binding: t -*-

;;; Commentary:

;; The debugger needs the package dape.  See docs/editors.md.

;;; Code:

(defun espion-password ()
  "The password for the service."
  (or (getenv "ESPION_PASSWORD") (read-passwd "Password: ")))

(with-eval-after-load 'dape
  ;; The service and the user are $ESPION_HOST and $ESPION_USER.
  (add-to-list 'dape-configs
               '(espion-attach modes (asm-mode) command "espion" command-args ("dap")
                               :type "espion" :request "attach" :password espion-password))
  (add-to-list 'dape-configs
               '(espion modes (asm-mode) command "espion" command-args ("dap")
                        :type "espion" :request "launch" :program buffer-file-name)))

(defun espion-step-back ()
  "Go back one statement."
  (interactive)
  (espion--move :stepBack))

(defun espion-reverse-continue ()
  "Run backwards to the latest breakpoint."
  (interactive)
  (espion--move :reverseContinue))

(defun espion--move (request)
  "Send REQUEST, for which dape has no command."
  (dape-request (dape--live-connection 'stopped) request '(:threadId 1)))

(provide 'espion)
;;; espion.el ends here
